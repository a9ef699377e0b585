; Calls that define a group or an example, and the places in which such a call defines nothing yet.

((call
  method: (identifier) @method) @namespace
  (#match? @method "^([xf]?(describe|context|feature)|example_group|it_behaves_like|it_should_behave_like)$"))

((call
  method: (identifier) @method) @test
  (#match? @method "^([xf]?(it|its|specify|example|scenario)|focus|pending|skip)$"))

((call
  method: (identifier) @method
  block: (_)) @deferred
  (#match? @method "^(shared_(examples|examples_for|context)|((ap|pre)pend_)?(before|after)|around|background|(let|subject|given)!?|let_it_be|define_method|matcher)$"))

[
  (method)
  (singleton_method)
] @deferred
