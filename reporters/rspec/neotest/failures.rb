# frozen_string_literal: true

module NeotestRSpec
  # Turns exceptions into the editor's errors.
  class Failures
    FRAME = /\A(.+?):(\d+)(?::in [`'](.*)')?(?::|\z)/.freeze
    COMPARISON = /^ *expected: (.*)\n *got: (.*)$/.freeze
    MESSAGE_LIMIT = 100_000

    #: (RSpec::Core::Configuration) -> void
    def initialize(configuration)
      @configuration = configuration
      @folder = Dir.pwd
    end

    # `inclusions` are the lines that brought in a shared example. They place an error whose
    # backtrace never enters the spec file.
    #: (Exception, String?, ?Array[String]) -> Array[Hash[Symbol, untyped]]
    def errors(exception, spec_file, inclusions = [])
      parts = exception.respond_to?(:all_exceptions) ? exception.all_exceptions : []
      return parts.flat_map { |part| errors(part, spec_file, inclusions) } unless parts.empty?

      message = message_of(exception)
      expected, actual = COMPARISON.match(message)&.captures
      # A syntax error gives its file and line only in its message.
      lines = exception.is_a?(SyntaxError) ? Events.utf8(exception.message).lines.first(1) : []
      frames = frames_in(lines + (exception.backtrace || []) + inclusions, spec_file)
      [{ message: message, expected: expected, actual: actual, frames: frames }]
    end

    private

    #: (Exception) -> String
    def message_of(exception)
      text = Events.utf8(exception.message)[0, MESSAGE_LIMIT].sub(/\A\n+/, "").rstrip
      exception.class.name.to_s.start_with?("RSpec::") ? text : "#{exception.class}: #{text}"
    rescue StandardError
      exception.class.to_s
    end

    #: (Array[String], String?) -> Array[Hash[Symbol, untyped]]
    def frames_in(backtrace, spec_file)
      backtrace.map do |entry|
        file, line, name = FRAME.match(Events.utf8(entry))&.captures
        next if file.nil? || file.start_with?("<internal:") || file.start_with?(__dir__)

        path = File.expand_path(file, @folder)
        next if path.b != spec_file&.b && hidden?(entry, path)

        { path: path, line: line.to_i - 1, name: name }
      end.compact
    end

    #: (String, String) -> bool
    def hidden?(entry, path)
      path.end_with?("/neotest_rspec.rb") || @configuration.backtrace_formatter.exclude?(Events.utf8(entry))
    end
  end
end
