"""An estimator's option, as its place in the signature of ``fit`` describes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_origin

if TYPE_CHECKING:
    from pydantic import TypeAdapter


@dataclass(frozen=True, eq=False)
class Option:
    """``annotation`` may carry a pydantic ``Field``, with a range, a title and a description."""

    name: str
    default: Any
    annotation: Any

    @property
    def is_restricted(self) -> bool:
        """Whether the annotation limits the values, and not just their type."""
        return get_origin(self.annotation) in (Annotated, Literal)

    def checked(self, value: object) -> Any:
        """The value as the annotated type, or a ``ValueError`` that says what is wrong with it."""
        from pydantic import ValidationError

        try:
            return self._adapter.validate_python(value)
        except ValidationError as error:
            reason = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
            raise ValueError(reason[:1].lower() + reason[1:]) from None

    @cached_property
    def schema(self) -> dict[str, Any]:
        """Its JSON schema, leaving None aside; empty for a type that text cannot give."""
        from pydantic import PydanticUserError

        try:
            schema = self._adapter.json_schema()
        except PydanticUserError:
            return {}
        kinds = [kind for kind in schema.get("anyOf", []) if kind.get("type") != "null"]
        return schema | kinds[0] if len(kinds) == 1 else schema

    @cached_property
    def _adapter(self) -> "TypeAdapter[Any]":
        from pydantic import ConfigDict, TypeAdapter

        config = ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True)
        return TypeAdapter(self.annotation, config=config)
