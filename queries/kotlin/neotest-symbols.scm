; Declarations of the same package need no import, so uses are followed too.
(import (qualified_identifier (identifier) @symbol .))
(user_type (identifier) @symbol)
(call_expression . (identifier) @symbol)
(navigation_expression (identifier) @symbol)
