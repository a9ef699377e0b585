# frozen_string_literal: true

# Loaded with `rspec --require`. It is no formatter: adding one would displace the user's own.
# It loads no library either, since that could activate a gem ahead of Bundler.
require_relative "neotest/events"
require_relative "neotest/failures"
require_relative "neotest/listener"
require_relative "neotest/output"
require_relative "neotest/places"
require_relative "neotest/selection"

module NeotestRSpec
  # Sees what RSpec tells its formatters.
  module ReporterHooks
    #: (Symbol, untyped) -> void
    def notify(event, notification)
      # A suite that tests RSpec extensions has reporters of its own.
      return super unless @configuration.equal?(CONFIGURATION)

      LISTENER.ahead_of_formatters(event, notification)
      super
      LISTENER.example_started(notification.example) if event == :example_started
    end

    #: (Exception, String) -> void
    def notify_non_example_exception(exception, context)
      LISTENER.failed_outside_examples(exception, context) if @configuration.equal?(CONFIGURATION)
      super
    end
  end

  # Narrows what is loaded and run to what the editor asked for.
  module ConfigurationHooks
    #: () -> void
    def load_spec_files
      # A --pattern that starts with a folder makes RSpec add all its matches to any run.
      self.files_to_run = files_to_run.select { |file| SELECTION.loads?(file) }
      super
      SELECTION.apply(filter_manager, PLACES)
    end

    private

    #: (Symbol, String) -> void
    def load_file_handling_errors(how, file)
      how == :load ? LISTENER.loading(file) { super } : super
    end
  end

  CONFIGURATION = RSpec.configuration
  PLACES = Places.new(RSpec.world)
  SELECTION = Selection.read(ENV.fetch("NEOTEST_RSPEC_SELECTION"))
  LISTENER = Listener.new(Events.new(ENV["NEOTEST_EVENTS"]), PLACES, Failures.new(CONFIGURATION))

  RSpec::Core::Reporter.prepend(ReporterHooks)
  CONFIGURATION.singleton_class.prepend(ConfigurationHooks)
end
