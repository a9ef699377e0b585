; Each part of a module's name, and each name that is taken from it.
(import_statement name: (dotted_name (identifier) @symbol))
(import_from_statement (dotted_name (identifier) @symbol))
(relative_import (dotted_name (identifier) @symbol))
(aliased_import name: (dotted_name (identifier) @symbol))
