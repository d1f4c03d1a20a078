// Tells a browser that is too old so. It is ES5 and no module, so that such a browser can read it.
// The page still tries to start, as entries may be waiting on the device.
// biome-ignore-all lint/complexity: its suggestions are newer syntax

(function () {
  function isRecent() {
    var styles = ["selector(:has(a))", "(container-type: size)", "(color: color-mix(in srgb, red, red))"];
    // Safari before 16.4 throws here.
    var looksBehind = new RegExp("(?<=a)b").test("ab");
    return (
      looksBehind &&
      "toSorted" in Array.prototype &&
      "timeout" in AbortSignal &&
      "showModal" in document.createElement("dialog") &&
      styles.every(function (style) {
        return CSS.supports(style);
      })
    );
  }

  try {
    if (isRecent()) return;
  } catch (_missing) {
    // It lacks even what the check is written with.
  }
  var warning = document.createElement("p");
  warning.id = "old-browser";
  warning.setAttribute("role", "alert");
  warning.textContent =
    "This browser is too old for Wardcast, so alerts may neither show nor sound. " +
    "Use Chrome or Edge 111, Safari or iPadOS 16.4, Firefox 121, or anything newer.";
  document.body.insertBefore(warning, document.body.firstChild);
})();
