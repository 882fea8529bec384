"""How many inlets and outlets Max gives each of the objects that the package uses."""

_FIXED = {
    (0, 1): "inlet r",
    (1, 0): "outlet comment forward print s udpsend",
    (1, 1): "absolutepath button deferlow freebang fromsymbol loadbang prepend receive toggle tosymbol "
    "udpreceive slider",
    (1, 2): "buffer~ dropfile live.slider opendialog patcherargs",
    (1, 3): "change savedialog tab",
    (2, 1): "!= % * + delay float int message qmetro",
    (2, 2): "rslider sel zl",
    (1, 4): "coll lcd",
    (5, 6): "waveform~",
}
_BY_NAME = {name: ports for ports, names in _FIXED.items() for name in names.split()}


def ports_of(text: str) -> tuple[int, int]:
    name, *arguments = text.split(" @")[0].split()
    count = len(arguments)
    match name.partition(".")[0]:
        case "route" | "routepass":
            return count + 1, count + 1
        case "t" | "unpack":
            return 1, count
        case "pak" | "pack":
            return count, 1
        case "sprintf":
            return text.count("%"), 1
        case "gate":
            return 2, int(arguments[0]) if arguments else 1
        case "zl":
            return _BY_NAME["zl"]
        case "vexpr":
            return text.count("$"), 1
    return _BY_NAME[name]
