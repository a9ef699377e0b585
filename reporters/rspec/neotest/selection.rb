# frozen_string_literal: true

module NeotestRSpec
  # What the editor asked for. `file:line` cannot tell apart examples that share a line, and RSpec's
  # ids name other examples after an edit, so places are picked here once the files are loaded.
  #
  # The file has a target a line: its fields, and last its path, with tabs between.
  #   all   PATH
  #   route ROUTE PATH
  #   lines KIND FIRST LAST INDEX COUNT TITLE_IN_HEX PATH
  class Selection
    FIELDS = { "all" => 0, "route" => 1, "lines" => 6 }.freeze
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
      whole, @parts = targets.partition { |target| target.how == "all" }
      @whole = whole.group_by(&:path)
      @real = Hash.new { |known, path| known[path] = Selection.real(path) }
    end

    #: (String) -> bool
    def loads?(file)
      whole?(file) || @parts.any? { |target| target.path == @real[file] }
    end

    #: (RSpec::Core::FilterManager, Places) -> void
    def apply(filters, places)
      return if @parts.empty?

      by_file = places.all.group_by { |place| @real[place.spec_file] }
      chosen = {}.compare_by_identity
      @parts.flat_map { |target| pick(target, by_file.fetch(target.path, [])) }.each do |place|
        chosen[place] = true
        # As with `file:line`, what is asked for by name runs even if a tag would leave it out.
        filters.add_ids(place.metadata[:rerun_file_path], [place.metadata[:scoped_id]])
      end
      wanted = lambda do |example|
        place = places.of(example)
        place.nil? || whole?(place.spec_file) || place.chain.any? { |step| chosen.key?(step) }
      end
      # Without this, a target that is gone would leave no filter, and its whole file would run.
      filters.define_singleton_method(:prune) { |examples| super(examples.select(&wanted)) }
    end

    private

    #: (String) -> bool
    def whole?(file)
      path = @real[file]
      path = File.dirname(path) until @whole.key?(path) || path == File.dirname(path)
      @whole.key?(path)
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

      # Several definitions share the line: a title of its own decides, else their order.
      titled = found.select { |place| !title.empty? && place.title.unpack1("H*") == title }
      titled.empty? ? found.select { |place| place.index % count.to_i == index.to_i } : titled
    end
  end
end
