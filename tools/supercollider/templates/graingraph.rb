# graingraph for Sonic Pi. Run this once, or paste it into ~/.sonic-pi/config/init.rb.
# $notice

# Sends numbers and strings only: Sonic Pi would send symbols, booleans and rationals as their source text.
define :gg_send do |address, *args|
  values = args.map { |arg| arg.respond_to?(:each_pair) ? arg.to_a : arg }.flatten.map do |value|
    case value
    when true then 1
    when false then 0
    when Integer then value
    when Numeric then value.to_f
    else value.to_s
    end
  end
  osc_send get(:gg_host) || "127.0.0.1", get(:gg_port) || 57140, address, *values
end

# Loads a file, or one of Sonic Pi's samples such as :loop_amen. Loading it again is free.
define :gg_load do |name, sound, opts = {}|
  gg_send "/buffer/#{name}/load", sound.is_a?(Symbol) ? sample_paths(sound)[0] : sound, opts
end

# Records the next seconds of the server's input, or if negative those just played. It needs --inputs.
define :gg_record do |name, seconds, opts = {}|
  gg_send "/buffer/#{name}/record", seconds, opts
end

define :gg_write do |name, path|
  gg_send "/buffer/#{name}/write", path
end

define :gg_unload do |name|
  gg_send "/buffer/#{name}/free"
end

# Lays a buffer's grains out by timbre, for gg_explorer. Doing it again is free.
define :gg_map do |name, buffer, opts = {}|
  gg_send "/map/#{name}/new", buffer, opts
end

define :gg_map_add do |name, buffer|
  gg_send "/map/#{name}/add", buffer
end

define :gg_map_remove do |name, buffer|
  gg_send "/map/#{name}/remove", buffer
end

define :gg_map_free do |name|
  gg_send "/map/#{name}/free"
end

# Sorts a folder's sounds into clusters, for gg_tour. A key may take a list: features: [:mfcc, :chroma]
define :gg_corpus do |name, folder, opts = {}|
  gg_send "/corpus/#{name}/load", folder, gg_with_commas(opts)
end

define :gg_corpus_set do |name, opts|
  gg_send "/corpus/#{name}/set", gg_with_commas(opts)
end

define :gg_with_commas do |opts|
  opts.to_a.map do |key, value|
    [key, value.respond_to?(:to_a) ? value.to_a.map { |item| Array(item).join(":") }.join(",") : value]
  end
end

define :gg_corpus_export do |name, path|
  gg_send "/corpus/#{name}/export", path
end

define :gg_corpus_free do |name|
  gg_send "/corpus/#{name}/free"
end

$voices

# With glide: 4, the continuous parameters take four seconds to get there.
define :gg_set do |name, opts|
  gg_send "/voice/#{name}/set", opts
end

define :gg_seek do |name, position|
  gg_send "/voice/#{name}/seek", position
end

# An explorer plays one sound, which is released after so many seconds.
define :gg_trigger do |name, seconds = 1|
  gg_send "/voice/#{name}/trigger", seconds
end

# Puts a finger on an explorer's map, or moves it. A pressure of 0 lifts it.
define :gg_touch do |name, finger, x, y, pressure = 1|
  gg_send "/voice/#{name}/touch", finger, x, y, pressure
end

# Writes the loop that a looper plays as a WAV with loop points.
define :gg_export do |name, path, opts = {}|
  gg_send "/voice/#{name}/export", path, opts
end

define :gg_free do |name|
  gg_send "/voice/#{name}/free"
end

define :gg_master do |gain, seconds = 0|
  gg_send "/server/gain", gain, seconds
end

# A scene holds every source, voice and parameter.
define :gg_save do |path|
  gg_send "/server/save", path
end

define :gg_restore do |path, seconds = 0|
  gg_send "/server/restore", path, seconds
end

# Silences every voice. Sonic Pi's Stop button does not reach the server.
define :gg_hush do
  gg_send "/server/panic"
end

# Turns events and failures into cues: sync "/osc*/voice/a/jump"
define :gg_listen do |port = 4560|
  gg_send "/server/subscribe", port
end

# Asks for a list, waits for its pages, and cuts it into rows. Needs gg_listen first, as do those below.
define :gg_rows do |address, width, *args|
  gg_send address, *args
  values, total = [], 1
  while values.size < total
    _offset, total, *page = sync("/osc*#{address}").to_a
    values += page
  end
  values.each_slice(width).to_a
end

# A song's form: [[start, end, label], …], in seconds, where label 0 is A.
define :gg_sections do |name, detail = 0|
  gg_rows "/buffer/#{name}/sections", 3, detail
end

# The best loops, the best first: [[start, end, distance], …], where start and end suit a looper's query.
define :gg_loops do |name, opts = {}|
  gg_rows "/buffer/#{name}/loops", 3, opts
end

# A corpus's paths, in the order of their indices.
define :gg_sounds do |name|
  gg_rows("/corpus/#{name}/sounds", 1).flatten
end

# For each of a corpus's clusters, the indices of its sounds.
define :gg_clusters do |name|
  gg_rows("/corpus/#{name}/clusters", 2).group_by(&:first).values.map { |rows| rows.map(&:last) }
end

# Its clusters in the order of the shortest path.
define :gg_path do |name|
  gg_rows("/corpus/#{name}/path", 1).flatten
end

# A map's grains: [[x, y, buffer, position], …].
define :gg_points do |name|
  gg_rows "/map/#{name}/points", 4
end

# The same for those nearest to a place, nearest first.
define :gg_nearest do |name, x, y, count = 1|
  gg_rows "/map/#{name}/nearest", 4, x, y, count
end
