# frozen_string_literal: true

module NeotestRSpec
  # Attributes each line that ran to an example, to the hooks of a group, or to no test.
  class Attribution
    # The editor knows which example started last.
    EXAMPLE = { by: { file: "", names: [] } }.freeze
    OUTSIDE = {}.freeze

    # `autoload` and Zeitwerk come through here too.
    module Requires
      private

      #: (untyped) -> bool
      def require(feature)
        ATTRIBUTION.requiring { super }
      end
    end

    # Returns nil unless the editor asked for coverage.
    #: (Events, Places) -> Attribution?
    def self.asked_for(events, places)
      extent = ENV.delete("NEOTEST_RSPEC_COVERAGE") or return
      # A process that an example starts may get a RUBYLIB that lacks the required file.
      ENV["RUBYOPT"] &&= ENV["RUBYOPT"].sub(/-rneotest_coverage ?/, "")
      return new(events, places, ENV.fetch("NEOTEST_RSPEC_ROOT"), extent == "suite") if defined?(Measuring)

      events.emit(event: "no_coverage", message: "RUBYOPT did not reach RSpec, so there is no coverage. " \
                                                 "Set yours in builtin.rspec.env, and have the command keep it.")
      nil
    end

    #: (Events, Places, String, bool) -> void
    def initialize(events, places, root, whole)
      @events = events
      @places = places
      @counters = Counters.new
      @measurable = Measurable.new(@counters, root, whole)
      @owners = [OUTSIDE]
      @requires = 0
      @hooks_ran = true
    end

    #: (Symbol, untyped) -> void
    def notified(event, notification)
      case event
      when :start then watch_loads
      when :example_group_started then enter(notification.group)
      when :example_started then enter(EXAMPLE)
      when :example_finished then leave(true)
      when :example_group_finished then leave(Internals.context_hooks?(notification.group, :after))
      when :dump_summary then finish
      end
    end

    #: [T] () { () -> T } -> T
    def requiring
      @requires += 1
      yield
    ensure
      if @loading == @requires
        credit(OUTSIDE)
        @loading = nil
      end
      @requires -= 1
    end

    private

    # An owner is `EXAMPLE`, `OUTSIDE` or a group. Reading the counters is slow, so it is skipped where only RSpec ran.
    #: (untyped) -> void
    def enter(owner)
      settle if @hooks_ran
      @hooks_ran = !owner.equal?(EXAMPLE) && Internals.context_hooks?(owner, :before)
      @owners.push(owner)
    end

    #: (bool) -> void
    def leave(code_ran)
      settle if code_ran || @hooks_ran
      @hooks_ran = false
      @owners.pop
    end

    #: () -> void
    def settle
      credit(*present_owners)
      @unbounded_load = false
    end

    #: () -> Array[untyped]
    def present_owners
      @unbounded_load ? [@owners.last, OUTSIDE] : [@owners.last]
    end

    # The code that a file runs as it loads serves all later examples, not only the first example that needed it.
    #: () -> void
    def watch_loads
      credit(OUTSIDE)
      Object.include(Requires)
      @trace = TracePoint.new(:script_compiled) do |point|
        loads(point.instruction_sequence.path) unless point.eval_script
      end
      @trace.enable
    end

    #: (String) -> void
    def loads(path)
      return if Measuring.library?(path)

      @counters.forget(path)
      return if @loading

      credit(*present_owners)
      # The end of `load` or `require_relative` cannot be seen, so the rest of the example counts both for the example
      # and as outside any test.
      @requires.zero? ? @unbounded_load = true : @loading = @requires
    end

    #: (*untyped) -> void
    def credit(*owners)
      measuring do
        sources = @counters.take.reject { |source| source[:lines].empty? }
        next if sources.empty?

        owners.uniq.each do |owner|
          whose = owner.is_a?(Hash) ? owner : { by: @places.address(owner), outside: true }
          @events.emit(event: "covered", sources: sources, **whose)
        end
      end
    end

    #: () -> void
    def finish
      @trace&.disable
      credit(OUTSIDE)
      measuring { @measurable.sources.each_slice(100) { |some| @events.emit(event: "measurable", sources: some) } }
      @over = true
    end

    # A fault here must not fail an example.
    #: () { () -> void } -> void
    def measuring
      yield unless @over
    rescue StandardError => e
      @over = true
      @events.emit(event: "no_coverage", message: "Ruby's coverage could not be read: #{e.message}")
    end
  end
end
