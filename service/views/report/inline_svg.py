"""A plot's SVG, made fit to stand inside a page beside others."""

from xml.etree import ElementTree

from markupsafe import Markup

POINTS_IN_AN_EM = 11.25
"""A plot grows with the report's type, and its 9-point lettering is four fifths of that."""


def inline_svg(image: bytes, name: str) -> Markup:
    """Its ids start with `name`. Its styles become attributes, which reach nothing else and pass any page's policy."""
    root = ElementTree.fromstring(image)
    title = root.findtext("{*}title") or name
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if _local(child.tag) not in ("metadata", "style", "title")]
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = _attributes(element.attrib, name)
    width = float(root.attrib.pop("width").removesuffix("pt")) / POINTS_IN_AN_EM
    del root.attrib["height"]
    root.attrib |= {"width": f"{width:.2f}em", "role": "img", "aria-label": title}
    root.attrib |= {"stroke-linejoin": "round", "stroke-linecap": "butt"}  # as Matplotlib's own style sheet has it
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _attributes(given: dict[str, str], prefix: str) -> dict[str, str]:
    attributes = {_local(name): value for name, value in given.items()}
    for declaration in filter(str.strip, attributes.pop("style", "").split(";")):
        name, _, value = declaration.partition(":")
        attributes[name.strip()] = value.strip()
    for name, value in attributes.items():
        if name == "id":
            attributes[name] = f"{prefix}-{value}"
        elif value.startswith("url(#") or (name == "href" and value.startswith("#")):
            attributes[name] = value.replace("#", f"#{prefix}-", 1)
        elif name == "d":
            attributes[name] = " ".join(value.split())
    return attributes


def _local(name: str) -> str:
    return name.rpartition("}")[2]
