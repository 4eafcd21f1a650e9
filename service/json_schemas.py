"""JSON Schemas in the forms that client generators and form builders understand."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

_BOUND_KEYWORDS = {
    "ge": "minimum",
    "le": "maximum",
    "gt": "exclusiveMinimum",
    "lt": "exclusiveMaximum",
}


class PlainSchemas(GenerateJsonSchema):
    """Pydantic's schema generator, kept to the keywords that most tools know."""

    def tuple_schema(self, schema: Any) -> dict[str, Any]:
        """Describe a tuple of like members as a plain array, since few tools read `prefixItems`."""
        described = super().tuple_schema(schema)
        members = described.get("prefixItems", [])
        if members and all(member == members[0] for member in members):
            described["items"] = described.pop("prefixItems")[0]
        return described

    def generate_inner(self, schema: Any) -> dict[str, Any]:
        """Give bounds their JSON Schema names. After a validator, Pydantic writes its own."""
        return {
            _BOUND_KEYWORDS.get(key, key): value
            for key, value in super().generate_inner(schema).items()
        }
