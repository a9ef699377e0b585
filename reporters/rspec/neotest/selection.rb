# frozen_string_literal: true

module NeotestRSpec
  # What the editor asked for. `file:line` cannot tell apart examples that share a line, and RSpec's
  # ids name other examples after an edit, so places are picked here once the files are loaded.
  #
  # The file has one target a line. Its fields are separated by tabs, and the path comes last.
  #   all   PATH
  #   not   PATH
  #   calls FIRST-LAST,... PATH
  #   route ROUTE PATH
  #   lines KIND FIRST LAST INDEX COUNT TITLE_IN_HEX PATH
  # With only `not` rows, the rest of what RSpec finds is run.
  class Selection
    FIELDS = { "all" => 0, "not" => 0, "calls" => 1, "route" => 1, "lines" => 6 }.freeze
    Target = Struct.new(:how, :fields, :path)

    #: (String) -> Selection
    def self.read(file)
      targets = File.binread(file).split("\n").map do |line|
        how, rest = line.split("\t", 2)
        *fields, path = rest.split("\t", FIELDS.fetch(how) + 1)
        Target.new(how, fields, real(path))
      end
      new(targets)
    end

    #: (String) -> String
    def self.real(path)
      (File.exist?(path) ? File.realpath(path) : path).b
    end

    #: (Array[Target]) -> void
    def initialize(targets)
      folders, @parts = targets.partition { |target| target.fields.empty? }
      @taken = folders.map { |target| [target.path, target.how == "all"] }.to_h
      @unbounded = targets.all? { |target| target.how == "not" }
      @cursor = @parts.find { |target| target.how == "calls" }
      @call_rows = {}.compare_by_identity
      @real = Hash.new { |known, path| known[path] = Selection.real(path) }
    end

    #: (String) -> bool
    def loads?(file)
      whole?(file) || @parts.any? { |target| target.path == @real[file] }
    end

    #: () -> bool
    def by_call?
      !@cursor.nil?
    end

    #: (RSpec::Core::Example, Array[Thread::Backtrace::Location]) -> void
    def defined(example, callers)
      inside = callers.select { |frame| frame.absolute_path && @real[frame.absolute_path] == @cursor.path }
      @call_rows[example] = inside.map { |frame| frame.lineno - 1 }
    end

    #: (Places, Events) -> void
    def apply(places, events)
      return if @parts.empty?

      by_file = places.all.group_by { |place| @real[place.spec_file] }
      picked = @parts.flat_map do |part|
        part.equal?(@cursor) ? pick_by_call(places, events) : pick(part, by_file.fetch(part.path, []))
      end
      chosen = picked.each_with_object({}.compare_by_identity) { |place, all| all[place] = true }
      # Without the block, a target that no longer exists would leave no filter, and its whole file would run.
      Internals.narrow(picked.map(&:metadata)) do |example|
        place = places.of(example)
        place.nil? || whole?(place.spec_file) || place.chain.any? { |step| chosen.key?(step) }
      end
    end

    private

    #: (String) -> bool
    def whole?(file)
      path = @real[file]
      path = File.dirname(path) until @taken.key?(path) || path == File.dirname(path)
      @taken.fetch(path, @unbounded)
    end

    # The examples of the innermost call around the cursor that defines any, in whatever file their code is.
    # The last rows are those of the listed group.
    #: (Places, Events) -> Array[Places::Place]
    def pick_by_call(places, events)
      spans = @cursor.fields.first.split(",").map { |span| Range.new(*span.split("-").map(&:to_i)) }
      made = spans.map { |span| @call_rows.select { |_, rows| rows.any? { |row| span.cover?(row) } }.keys }
      widened = { event: "collected", file: @cursor.path, names: [], detail: { widened: true } }
      events.emit(widened) if made[0..-2].all?(&:empty?)
      (made.find(&:any?) || []).map { |example| places.of(example) }.compact
    end

    #: (Target, Array[Places::Place]) -> Array[Places::Place]
    def pick(target, places)
      return places.select { |place| place.route == target.fields.first } if target.how == "route"

      kind, first, last, index, count, title = target.fields
      found = places.select do |place|
        place.kind == kind && @real[place.metadata[:absolute_file_path]] == target.path &&
          (place.metadata[:line_number] - 1).between?(first.to_i, last.to_i)
      end
      return found if count == "1"

      # Several definitions share the line. A unique title decides between them, or else their order does.
      titled = found.select { |place| !title.empty? && place.title.unpack1("H*") == title }
      titled.empty? ? found.select { |place| place.index % count.to_i == index.to_i } : titled
    end
  end
end
