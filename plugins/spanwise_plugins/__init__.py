"""The built-in plugins, one sub-package for each family. Use them by name: these modules may change."""
