"""The example request of each route, put together as /docs does it."""

from tests.contract.document import current_document

DOCUMENT = current_document()


def example(schema):
    if "$ref" in schema:
        return example(DOCUMENT["components"]["schemas"][schema["$ref"].split("/")[-1]])
    if "examples" in schema:
        return schema["examples"][0]
    if "anyOf" in schema:
        return example(schema["anyOf"][0])
    if schema.get("type") == "array":
        return [example(schema["items"])]
    return {name: example(member) for name, member in schema["properties"].items()}


def parameters(operation, place):
    return {
        parameter["name"]: example(parameter["schema"])
        for parameter in operation.get("parameters", [])
        if parameter["in"] == place and (parameter["required"] or "examples" in parameter["schema"])
    }


def body(operation):
    content = operation.get("requestBody", {}).get("content", {})
    if "text/csv" in content:
        return {"content": content["text/csv"]["example"]}
    if "application/json" in content:
        described = content["application/json"]
        named = [each["value"] for each in described.get("examples", {}).values()]
        return {"json": named[0] if named else example(described["schema"])}
    return {}
