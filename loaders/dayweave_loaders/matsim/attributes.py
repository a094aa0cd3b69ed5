"""MATSim's attributes, each of which names its Java class."""

import math
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from dayweave.model.traveller import Attribute, JavaValue

_STRING = "java.lang.String"
_BOOLEAN = "java.lang.Boolean"
_INTEGER = "java.lang.Integer"
_LONG = "java.lang.Long"
_DOUBLE = "java.lang.Double"
_FLOAT = "java.lang.Float"

# What versions 4 and 5 write on a person's tag, by its name and class in version 6.
_ON_THE_TAG = {
    "age": ("age", _INTEGER),
    "license": ("hasLicense", _STRING),
    "car_avail": ("carAvail", _STRING),
    "employed": ("employed", _BOOLEAN),
}


def read_attributes(element: Element) -> dict[str, Any]:
    """Those of a population, a person or an activity, as a traveller file has them."""
    found = {}
    if element.tag == "person":
        for key, text in element.attrib.items():
            name, java_class = _ON_THE_TAG.get(key, (key, _STRING))
            if key != "id":
                found[name] = _value(text, java_class)
    for group in element.findall("attributes"):
        for each in group.findall("attribute"):
            text = (each.text or "").strip()
            found[each.get("name", "")] = _value(text, each.get("class", _STRING))
    return found


def _value(text: str, java_class: str) -> Any:
    value: bool | int | float | str = text
    with suppress(ValueError):
        if java_class == _BOOLEAN:
            value = text.lower() in ("true", "yes")
        elif java_class in (_INTEGER, _LONG):
            value = int(text)
        elif java_class in (_DOUBLE, _FLOAT) and math.isfinite(float(text)):
            value = float(text)
    return value if _class_of(value) == java_class else {"java_class": java_class, "value": value}


def _class_of(value: object) -> str:
    if isinstance(value, bool):
        return _BOOLEAN
    if isinstance(value, int):
        return _INTEGER if -(2**31) <= value < 2**31 else _LONG
    return _DOUBLE if isinstance(value, float) else _STRING


def write_attributes(parent: Element, attributes: dict[str, Attribute]) -> None:
    """Add them to an element, if there are any."""
    if attributes:
        group = SubElement(parent, "attributes")
        for name, each in attributes.items():
            value = each.value if isinstance(each, JavaValue) else each
            java_class = each.java_class if isinstance(each, JavaValue) else _class_of(each)
            element = SubElement(group, "attribute", {"name": name, "class": java_class})
            element.text = str(value).lower() if isinstance(value, bool) else str(value)
