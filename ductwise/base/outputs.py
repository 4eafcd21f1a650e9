"""The base of everything that users get back."""

import reprlib

from pydantic import BaseModel, ConfigDict


class Output(BaseModel):
    """An answer, or part of one."""

    model_config = ConfigDict(
        frozen=True, defer_build=True, json_schema_serialization_defaults_required=True
    )

    def __str__(self) -> str:
        """Show one field a line, with long lists cut short."""
        names = list(type(self).model_fields)
        width = max(map(len, names), default=0)
        return "\n".join(f"{name:{width}}  {_in_brief(getattr(self, name))}" for name in names)


def _in_brief(value: object) -> str:
    if isinstance(value, BaseModel):
        return " ".join(f"{name}={_in_brief(member)}" for name, member in value)
    if isinstance(value, float):
        return f"{value:.7g}"
    return repr(value) if isinstance(value, str) else reprlib.repr(value)
