# frozen_string_literal: true

# Loaded with `rspec --require`. It is not a formatter, since adding one would displace the user's own.
# It loads no library either, since that could activate a gem ahead of Bundler.
begin
  %w[attribution counters events failures internals listener measurable output places selection].each do |name|
    require_relative "neotest/#{name}"
  end

  module NeotestRSpec
    Internals.check
    CONFIGURATION = RSpec.configuration
    EVENTS = Events.new(ENV.fetch("NEOTEST_EVENTS"))
    PLACES = Places.new
    SELECTION = Selection.read(ENV.fetch("NEOTEST_RSPEC_SELECTION"))
    LISTENER = Listener.new(EVENTS, PLACES, Failures.new(CONFIGURATION))
    ATTRIBUTION = Attribution.asked_for(EVENTS, PLACES)
    Internals.attach
  end
rescue StandardError, ScriptError => e
  # The editor then starts RSpec again without this file.
  STDERR.puts "neotest cannot follow RSpec: #{e.message.lines.first}"
  exit!(1)
end
