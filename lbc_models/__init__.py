"""The problem of stacking linked bar charts, and its models. Use them through `lbc`."""

__all__: list[str] = []
