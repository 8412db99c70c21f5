"""A model's JSON Schema, in which each description is still the `Description` that its field declares."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core.core_schema import ModelSchema

from scenarios.core.descriptions import Description


class _KeepingMarks(GenerateJsonSchema):
    """Pydantic copies each description into a plain string. This puts the originals back."""

    def model_schema(self, schema: ModelSchema) -> JsonSchemaValue:
        generated = super().model_schema(schema)
        model: type[BaseModel] = schema["cls"]
        for name, field in model.model_fields.items():
            if isinstance(field.description, Description):
                generated["properties"][name]["description"] = field.description
        return generated


def described_schema(model: type[BaseModel]) -> dict[str, Any]:
    return model.model_json_schema(schema_generator=_KeepingMarks)
