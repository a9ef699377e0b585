# frozen_string_literal: true

module NeotestRSpec
  # Says who ran each line: an example, the hooks of a group, or no test at all.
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

    # Nothing unless the editor asked for coverage.
    #: (Events, Places) -> Attribution?
    def self.asked_for(events, places)
      extent = ENV.delete("NEOTEST_RSPEC_COVERAGE") or return
      # A process that an example starts may get a RUBYLIB in which that file is not.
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
    end

    #: (Symbol, untyped) -> void
    def notified(event, notification)
      case event
      when :start then watch_loads
      when :example_group_started then enter({ by: @places.address(notification.group), outside: true })
      when :example_started then enter(EXAMPLE)
      when :example_finished, :example_group_finished then leave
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

    #: (Hash[Symbol, untyped]) -> void
    def enter(owner)
      # Between siblings only RSpec runs.
      settle unless @after_sibling
      @after_sibling = false
      @owners.push(owner)
    end

    #: () -> void
    def leave
      settle
      @after_sibling = true
      @owners.pop
    end

    #: () -> void
    def settle
      credit(*present_owners)
      @unbounded_load = false
    end

    #: () -> Array[Hash[Symbol, untyped]]
    def present_owners
      @unbounded_load ? [@owners.last, OUTSIDE] : [@owners.last]
    end

    # What a file runs as it loads serves all later examples, whichever was the first to need it.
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
      # The end of `load` or `require_relative` cannot be seen, so the rest of the example counts both ways.
      @requires.zero? ? @unbounded_load = true : @loading = @requires
    end

    #: (*Hash[Symbol, untyped]) -> void
    def credit(*owners)
      measuring do
        sources = @counters.take.reject { |source| source[:lines].empty? }
        owners.uniq.each { |owner| @events.emit(event: "covered", sources: sources, **owner) } unless sources.empty?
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
