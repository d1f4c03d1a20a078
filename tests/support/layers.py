"""The import contract of `app`. Routes and guards live beside their concept, and form one layer."""

from importlinter.contracts.layers import LayersContract

_ROUTES = "app.routes"


def _is_on_top(module):
    name = module.rpartition(".")[2]
    return name in ("routes", "guards") or name.endswith("_routes")


class LayersWithRoutes(LayersContract):
    """Checks the graph as if every module of routes or guards were in a package `app.routes`."""

    def check(self, graph, verbose, **options):
        graph.add_module(_ROUTES)
        for module in filter(_is_on_top, graph.find_descendants("app") - {_ROUTES}):
            homes = {module: f"{_ROUTES}.{module.removeprefix('app.')}"}
            imports = [(importer, module) for importer in graph.find_modules_that_directly_import(module)]
            imports += [(module, imported) for imported in graph.find_modules_directly_imported_by(module)]
            for ends in imports:
                importer, imported = (homes.get(end, end) for end in ends)
                graph.add_import(importer=importer, imported=imported)
            graph.remove_module(module)
        return super().check(graph, verbose, **options)
