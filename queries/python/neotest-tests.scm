; Every definition. Which of them are tests depends on the runner's config, so the adapter decides.

(function_definition
  name: (identifier) @name) @function

(class_definition
  name: (identifier) @name) @class

(decorated_definition
  definition: (_) @decorated.definition) @decorated
