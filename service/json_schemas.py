"""JSON Schemas in the forms that client generators and form builders understand."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


class PlainSchemas(GenerateJsonSchema):
    def tuple_schema(self, schema: Any) -> dict[str, Any]:
        """A pair of numbers as an array of length two: few tools read `prefixItems`."""
        described = super().tuple_schema(schema)
        members = described.get("prefixItems", [])
        if members and all(member == members[0] for member in members):
            described["items"] = described.pop("prefixItems")[0]
        return described

    def generate_inner(self, schema: Any) -> dict[str, Any]:
        """Pydantic keeps its own names for the bounds that it checks after a validator."""
        return {
            _BOUNDS.get(key, key): value for key, value in super().generate_inner(schema).items()
        }
