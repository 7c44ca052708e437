"""Global and detailed routing."""
