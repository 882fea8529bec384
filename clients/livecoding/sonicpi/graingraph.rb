# graingraph for Sonic Pi. Run this once, or paste it into ~/.sonic-pi/config/init.rb.
# Built from the server's tables by `python -m tools supercollider`.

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

define :gg_unload do |name|
  gg_send "/buffer/#{name}/free"
end

# Loops between the two linked moments that lie nearest to a query.
define :gg_looper do |name, source, opts = {}|
  gg_send "/voice/#{name}/new", "looper", source, opts
end

# Sustains one cluster of similar frames, as a steady tone or a texture.
define :gg_granulator do |name, source, opts = {}|
  gg_send "/voice/#{name}/new", "granulator", source, opts
end

# Plays stretches of the recording, and jumps between moments that sound alike.
define :gg_montage do |name, source, opts = {}|
  gg_send "/voice/#{name}/new", "montage", source, opts
end

# Plays a song beat by beat, and sometimes jumps to the same place in a repetition.
define :gg_jukebox do |name, source, opts = {}|
  gg_send "/voice/#{name}/new", "jukebox", source, opts
end

define :gg_set do |name, opts|
  gg_send "/voice/#{name}/set", opts
end

define :gg_seek do |name, position|
  gg_send "/voice/#{name}/seek", position
end

define :gg_free do |name|
  gg_send "/voice/#{name}/free"
end

# Silences every voice. Sonic Pi's Stop button does not reach the server.
define :gg_hush do
  gg_send "/server/panic"
end

# Turns events and failures into cues: sync "/osc*/voice/a/jump"
define :gg_listen do |port = 4560|
  gg_send "/server/subscribe", port
end

# Waits for a song's form: [[start, end, label], …], in seconds, where label 0 is A. Needs gg_listen first.
define :gg_sections do |name, detail = 0|
  gg_send "/buffer/#{name}/sections", detail
  values, total = [], 1
  while values.size < total
    _offset, total, *page = sync("/osc*/buffer/#{name}/sections").to_a
    values += page
  end
  values.each_slice(3).to_a
end
