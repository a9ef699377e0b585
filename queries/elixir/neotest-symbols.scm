; Every module that is named, whether in a directive, a call or a struct.
(alias) @symbol
