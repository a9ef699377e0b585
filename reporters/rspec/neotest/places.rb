# frozen_string_literal: true

module NeotestRSpec
  # Says where each group and example stands among all that were defined, whichever of them run.
  class Places
    # `route` names it in a way that outlasts edits elsewhere in the file, which RSpec's ids do not.
    # `rivals` are all the places that its line defines, as in a loop.
    Place = Struct.new(:kind, :metadata, :parent, :title, :twin, :route, :rivals, :index) do
      #: () -> Array[Place]
      def chain
        parent ? parent.chain << self : [self]
      end

      #: () -> String
      def spec_file
        parent ? parent.spec_file : metadata[:absolute_file_path]
      end
    end

    #: (RSpec::Core::World) -> void
    def initialize(world)
      @world = world
      @places = {}.compare_by_identity
    end

    #: () -> Array[Place]
    def all
      survey if @places.empty?
      @places.values
    end

    # Nothing for an example that another example defines and runs.
    #: (untyped) -> Place?
    def of(group_or_example)
      survey if @places.empty?
      @places[group_or_example]
    end

    # How an event names a place.
    #: (Place) -> Hash[Symbol, untyped]
    def address(place)
      steps = place.chain.map do |step|
        { kind: step.kind, title: step.title, twin: step.twin, route: step.route,
          file: step.metadata[:absolute_file_path], line: step.metadata[:line_number] - 1,
          index: step.index, rivals: step.rivals.size, label: label(step) }
      end
      { file: place.spec_file, names: [], detail: { steps: steps } }
    end

    private

    #: () -> void
    def survey
      @labels = {}.compare_by_identity
      @world.example_groups.group_by { |group| group.metadata[:absolute_file_path] }.each_value do |groups|
        enter(groups, nil, {})
      end
    end

    #: (Array[untyped], Place?, Hash[Array[untyped], Array[Place]]) -> void
    def enter(members, parent, by_line)
      twins = Hash.new(0)
      members.each do |member|
        metadata = member.metadata
        kind = member.is_a?(Class) ? "namespace" : "test"
        # An object's address differs from run to run.
        title = Events.utf8(metadata[:description]).gsub(/(#<[\w:]+):0x\h+/, '\1')
        twin = twins[title] += 1
        rivals = by_line[[kind, metadata[:absolute_file_path], metadata[:line_number]]] ||= []
        route = "#{parent&.route}/#{title.dump}#{twin}"
        rivals << (@places[member] = Place.new(kind, metadata, parent, title, twin, route, rivals, rivals.size))
        enter(members_of(member), @places[member], by_line) if kind == "namespace"
      end
    end

    #: (untyped) -> Array[untyped]
    def members_of(group)
      (group.examples + group.children).sort_by { |member| member.metadata[:scoped_id][/\d+\z/].to_i }
    end

    #: (Place) -> String?
    def label(place)
      (@labels[place.rivals] ||= labels(place.rivals))[place.index] if place.rivals.size > 1
    end

    # Tells rivals apart by the titles in which they differ, else by number.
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
