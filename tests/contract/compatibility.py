"""Finds what a newer OpenAPI document takes away from clients of an older one."""

from tests.contract.document import operations

_LOWER_LIMITS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER_LIMITS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def breaks(old, new):
    return list(_Comparison(old, new).of_operations())


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def of_operations(self):
        for method, path, old in operations(self.old):
            place = f"{method.upper()} {path}"
            new = self.new["paths"].get(path, {}).get(method)
            if new is None:
                yield f"{place} is gone"
                continue
            for name in ("operationId", "x-role"):
                if old.get(name) != new.get(name):
                    yield f"{place}: {name} changed"
            yield from self.of_schemas(_inputs(old), _inputs(new), place, sent=True)
            yield from self.of_schemas(_outputs(old), _outputs(new), place, sent=False)

    def of_schemas(self, old, new, place, sent):
        """What was accepted must still be; what is answered must be what was promised."""
        olds, news = _variants(old, self.old), _variants(new, self.new)
        for one in olds if sent else news:
            pairs = [(one, other) for other in news] if sent else [(other, one) for other in olds]
            if found := min((list(self.of_variants(*p, place, sent)) for p in pairs), key=len):
                yield from found

    def of_variants(self, old, new, place, sent):
        if old.get("type") != new.get("type"):
            yield f"{place}: the type changed"
            return
        before, after = set(old.get("required", [])), set(new.get("required", []))
        for name in (after - before) if sent else (before - after):
            yield f"{place}.{name}: {'now' if sent else 'no longer'} required"
        if sent:
            yield from _narrowings(old, new, place)
        for name, member in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.of_schemas(member, new["properties"][name], f"{place}.{name}", sent)
            else:
                yield f"{place}.{name} is gone"
        for part in ("items", "additionalProperties"):
            if isinstance(old.get(part), dict) and isinstance(new.get(part), dict):
                yield from self.of_schemas(old[part], new[part], f"{place}[]", sent)


def _narrowings(old, new, place):
    if "enum" in new and not set(old.get("enum", [object()])) <= set(new["enum"]):
        yield f"{place}: fewer values are accepted"
    for names, sign in ((_LOWER_LIMITS, 1), (_UPPER_LIMITS, -1)):
        for name in names:
            if name in new and (name not in old or sign * new[name] > sign * old[name]):
                yield f"{place}: {name} is tighter"


def _variants(schema, document):
    if "$ref" in schema:
        return _variants(document["components"]["schemas"][schema["$ref"].split("/")[-1]], document)
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return [variant for option in options for variant in _variants(option, document)]
    return [schema]


def _inputs(operation):
    parameters = operation.get("parameters", [])
    bodies = operation.get("requestBody", {}).get("content", {})
    members = {each["name"]: each["schema"] for each in parameters}
    members |= {media_type: body["schema"] for media_type, body in bodies.items()}
    return {"properties": members, "required": [p["name"] for p in parameters if p["required"]]}


def _outputs(operation):
    members = {
        f"{status} {media_type}": body.get("schema", {})
        for status, response in operation["responses"].items()
        for media_type, body in response.get("content", {"empty": {}}).items()
    }
    return {"properties": members}
