"""The checker, certificates, brute force, generators and cross-checks. Use them through `lbc`."""

__all__: list[str] = []
