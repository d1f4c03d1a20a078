"""The screens: static pages that use only the public API."""
