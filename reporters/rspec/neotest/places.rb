# frozen_string_literal: true

module NeotestRSpec
  # Locates each group and example among all that were defined, regardless of which ones run.
  class Places
    # `route` identifies a place in a way that survives edits elsewhere in the file, which RSpec's ids do not.
    # `rivals` are all the places that the same line defines, as in a loop.
    Place = Struct.new(:kind, :metadata, :parent, :title, :twin, :route, :rivals, :index, :spec_file) do
      #: () -> Array[Place]
      def chain
        parent ? parent.chain << self : [self]
      end
    end

    #: () -> void
    def initialize
      @places = {}.compare_by_identity
      @loaded_by = {}.compare_by_identity
    end

    # A group that a helper makes belongs to the spec file that called the helper.
    #: (String, Array[untyped]) -> void
    def loaded(file, groups)
      groups.each { |group| @loaded_by[group] = file unless group.metadata[:absolute_file_path].end_with?("_spec.rb") }
    end

    #: () -> Array[Place]
    def all
      index_places if @places.empty?
      @places.values
    end

    # Returns nil for a group that is not in RSpec's list of groups.
    #: (untyped) -> Place?
    def of(group_or_example)
      # A hook or an example may define more examples while the suite runs.
      index_places unless @places.key?(group_or_example)
      @places[group_or_example]
    end

    # Returns the address by which an event names a group or an example.
    #: (untyped) -> Hash[Symbol, untyped]
    def address(member)
      metadata = member.metadata
      place = of(member) or return { file: metadata[:absolute_file_path], names: [metadata[:full_description]] }
      steps = place.chain.map do |step|
        { kind: step.kind, title: step.title, twin: step.twin, route: step.route,
          file: step.metadata[:absolute_file_path], line: step.metadata[:line_number] - 1,
          index: step.index, rivals: step.rivals.size, label: label(step) }
      end
      { file: place.spec_file, names: place.chain.map(&:title), detail: { steps: steps } }
    end

    private

    #: () -> void
    def index_places
      @labels = {}.compare_by_identity
      by_file = Internals.top_groups.group_by { |group| @loaded_by[group] || group.metadata[:absolute_file_path] }
      by_file.each { |file, groups| enter(groups, nil, {}, file) }
    end

    #: (Array[untyped], Place?, Hash[Array[untyped], Array[Place]], String) -> void
    def enter(members, parent, by_line, file)
      twins = Hash.new(0)
      members.each do |member|
        metadata = member.metadata
        kind = member.is_a?(Class) ? "namespace" : "test"
        # An object's address differs from run to run.
        title = Events.utf8(metadata[:description]).gsub(/(#<[\w:]+):0x\h+/, '\1')
        twin = twins[title] += 1
        rivals = by_line[[kind, metadata[:absolute_file_path], metadata[:line_number]]] ||= []
        route = "#{parent&.route}/#{title.dump}#{twin}"
        rivals << (@places[member] = Place.new(kind, metadata, parent, title, twin, route, rivals, rivals.size, file))
        enter(Internals.members_of(member), @places[member], by_line, file) if kind == "namespace"
      end
    end

    #: (Place) -> String?
    def label(place)
      (@labels[place.rivals] ||= labels(place.rivals))[place.index] if place.rivals.size > 1
    end

    # Tells apart the places of one line by the titles in which they differ, or else by number.
    #: (Array[Place]) -> Array[String]
    def labels(rivals)
      titles = rivals.map { |rival| rival.chain.map(&:title) }
      differing = (0...titles.map(&:size).max).select { |depth| titles.uniq { |row| row[depth] }.size > 1 }
      texts = titles.map { |row| row.values_at(*differing).compact.reject(&:empty?).join(" ") }
      uses = Hash.new(0)
      texts.each_with_index.map do |text, index|
        next "##{index + 1}" if text.empty?

        text = "#{text} (#{uses[text] += 1})" while uses[text].positive?
        uses[text] = 1
        text
      end
    end
  end
end
