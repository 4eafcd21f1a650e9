"""The options of the routes that take a table, as a query string or a form's fields give them."""

from pydantic import Field

from ductwise.base.inputs import Input
from ductwise.studies.explain import Use
from ductwise.studies.screening.sources import SourceOptions
from ductwise.tables.options import TableOptions


class _FilenameQuery(Input):
    """The name of an upload. As a base class, it stays first among a route's parameters."""

    filename: str | None = Field(
        default=None, max_length=1000, description="Says that the body is a file, and its name."
    )


class TableQuery(TableOptions, _FilenameQuery):
    """How to read an uploaded table."""

    # A query repeats the parameter for each column, so its name there is in the singular.
    columns: list[str] = Field(
        default=[], alias="column", description=TableOptions.model_fields["columns"].description
    )


class SectionsQuery(TableQuery, SourceOptions):
    """How to read an uploaded table of sections, and what to work out for its rows."""

    type: str | None = Field(default=None, description="The shape of the rows that name none.")
    unit: str | None = Field(default=None, description="The unit of the sizes that have none.")
    set: list[str] = Field(
        default=[], description="For the rows that do not say: `fluid=water`, `length=25mm`."
    )


class ExplainQuery(SectionsQuery):
    """How to read a table that is to be explained, and which kind of table it is."""

    use: Use = Field(default="sections", description="What the table holds.")
