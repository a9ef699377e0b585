(import module: (module) @symbol)
(import_name) @symbol
