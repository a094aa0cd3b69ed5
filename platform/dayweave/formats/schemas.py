"""JSON Schemas of the input files, which allow the short forms that the reader does."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from dayweave.model.fields import Record, listed
from dayweave.model.household import Household
from dayweave.model.network import Network
from dayweave.model.settings import Settings, as_closure
from dayweave.model.traveller import Point, Traveller, as_option

KINDS: dict[str, type[Record]] = {
    "traveller": Traveller,
    "household": Household,
    "network": Network,
    "settings": Settings,
}


class _Generator(GenerateJsonSchema):
    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().function_before_schema(schema)
        function = schema["function"]["function"]
        if function is listed:
            return {"anyOf": [found, found["items"]]}
        if function is as_option:
            point = {
                "type": "object",
                "required": ["lat", "lon"],
                "properties": Point.model_json_schema()["properties"],
            }
            return {"anyOf": [found, {"type": ["string", "number"]}, point]}
        return (
            {"anyOf": [found, {"type": ["string", "number"]}]} if function is as_closure else found
        )

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        return {"anyOf": [self.generate_inner(choice) for choice in schema["choices"].values()]}

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        """Defaults are held as minutes, which is not how a file writes them."""
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema(kind: str) -> dict[str, Any]:
    """The schema of one of the `KINDS`."""
    schema = KINDS[kind].model_json_schema(schema_generator=_Generator)
    schema["properties"]["$schema"] = {"type": "string"}
    for part in schema["$defs"].values():
        if "required" not in part:  # a key that is left empty takes its defaults
            part["type"] = ["object", "null"]
    return {"$schema": _Generator.schema_dialect, **schema}
