<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<c74object name="graingraph.buffer" category="graingraph">
  <digest>Loads a sound file into the server, or takes its live input, for voices to play</digest>
  <description>Loads a sound file into the server, or takes its live input, for voices to play. Objects with the same name share one sound, which stays in the server until it is freed. Attributes apply at the next load. A command ends in <m>done</m> and its name, or in <m>fail</m>, its name, a code and a message.</description>
  <metadatalist>
    <metadata name="tag">graingraph</metadata>
  </metadatalist>
  <inletlist>
    <inlet id="0" type="anything">
      <digest>Messages</digest>
      <description>Messages.</description>
    </inlet>
  </inletlist>
  <outletlist>
    <outlet id="0" type="anything">
      <digest>bang when the sound is ready</digest>
      <description>bang when the sound is ready.</description>
    </outlet>
    <outlet id="1" type="anything">
      <digest>Progress of loading, 0 to 1</digest>
      <description>Progress of loading, 0 to 1.</description>
    </outlet>
    <outlet id="2" type="anything">
      <digest>Replies: info, lists, done, fail</digest>
      <description>Replies: info, lists, done, fail.</description>
    </outlet>
  </outletlist>
  <objarglist>
    <objarg name="name" optional="1" type="symbol">
      <digest>The name by which voices know it; sound unless given</digest>
      <description>The name by which voices know it; <m>sound</m> unless given.</description>
    </objarg>
    <objarg name="file" optional="1" type="symbol">
      <digest>A file to load</digest>
      <description>A file to load.</description>
    </objarg>
  </objarglist>
  <methodlist>
    <method name="bang">
      <arglist />
      <digest>The same as info</digest>
      <description>The same as <m>info</m>.</description>
    </method>
    <method name="clusters">
      <arglist />
      <digest>Gives clusters and a label for each frame, in lists of up to 32000 values</digest>
      <description>Gives <m>clusters</m> and a label for each frame, in lists of up to 32000 values.</description>
    </method>
    <method name="free">
      <arglist />
      <digest>Cancels a running load, frees the buffer, and fades out and frees its voices</digest>
      <description>Cancels a running load, frees the buffer, and fades out and frees its voices.</description>
    </method>
    <method name="info">
      <arglist />
      <digest>Gives info, a key and its value</digest>
      <description>Gives <m>info</m>, a key and its value, for each of <m>path duration samplerate channels frames links beat onsets clusters</m>. They also come after each load.</description>
    </method>
    <method name="links">
      <arglist>
        <arg name="count" optional="1" type="int" />
      </arglist>
      <digest>Gives links and two positions, distance and change of level in dB, nearest first: a sample of up to 1,000 links unless given, and at most 8,192, from all over the recording, in lists of up to 32000 values</digest>
      <description>Gives <m>links</m> and two positions, distance and change of level in dB, nearest first: a sample of up to 1,000 links unless given, and at most 8,192, from all over the recording, in lists of up to 32000 values.</description>
    </method>
    <method name="load">
      <arglist>
        <arg name="file" optional="1" type="symbol" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>Loads and analyses a file, and its voices crossfade to it</digest>
      <description>Loads and analyses a file, and its voices crossfade to it. The file is sought in Max's search path, then by the server. Without one it opens a dialog. Pairs after it set attributes.</description>
    </method>
    <method name="loops">
      <arglist>
        <arg name="count" optional="1" type="int" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>Gives loops and start and end, both 0–1, and distance: the best distinct loops, the best first, in lists of up to 32000 values</digest>
      <description>Gives <m>loops</m> and start and end, both 0–1, and distance: the best distinct loops, the best first, in lists of up to 32000 values. The keys are <m>min_duration</m>, <m>max_duration</m> and <m>position</m>.</description>
    </method>
    <method name="onsets">
      <arglist />
      <digest>Gives onsets and onset times in seconds, in lists of up to 32000 values</digest>
      <description>Gives <m>onsets</m> and onset times in seconds, in lists of up to 32000 values.</description>
    </method>
    <method name="read">
      <arglist>
        <arg name="file" optional="1" type="symbol" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>The same as load</digest>
      <description>The same as <m>load</m>.</description>
    </method>
    <method name="record">
      <arglist>
        <arg name="seconds" optional="0" type="float" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>Takes the next seconds of the server's input, or if negative those just played, up to a minute</digest>
      <description>Takes the next seconds of the server's input, or if negative those just played, up to a minute. Its voices crossfade to the take. The server needs <m>--inputs</m>. Pairs after it set attributes, or the take's first <m>input</m> and number of <m>channels</m>.</description>
    </method>
    <method name="reload">
      <arglist />
      <digest>Loads the same file again, with the present attributes</digest>
      <description>Loads the same file again, with the present attributes.</description>
    </method>
    <method name="replace">
      <arglist>
        <arg name="file" optional="1" type="symbol" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>The same as load</digest>
      <description>The same as <m>load</m>.</description>
    </method>
    <method name="sections">
      <arglist>
        <arg name="detail" optional="1" type="int" />
      </arglist>
      <digest>Gives sections and start and end in seconds and label, where 0 is A, in lists of up to 32000 values</digest>
      <description>Gives <m>sections</m> and start and end in seconds and label, where 0 is A, in lists of up to 32000 values. Detail is the number of section types, and 0 chooses it. Where there is no beat or no form, a <m>warning</m> says so.</description>
    </method>
    <method name="waveform">
      <arglist>
        <arg name="count" optional="1" type="int" />
        <arg name="start" optional="0" type="float" />
        <arg name="end" optional="1" type="float" />
      </arglist>
      <digest>Gives waveform and lowest sample, highest sample, RMS and commonest cluster, for equal stretches between two positions: 1,000 of the whole unless given, and at most 8,192, in lists of up to 32000 values</digest>
      <description>Gives <m>waveform</m> and lowest sample, highest sample, RMS and commonest cluster, for equal stretches between two positions: 1,000 of the whole unless given, and at most 8,192, in lists of up to 32000 values.</description>
    </method>
    <method name="write">
      <arglist>
        <arg name="path" optional="1" type="symbol" />
      </arglist>
      <digest>Saves the sound as .wav, .aiff, .caf or .flac</digest>
      <description>Saves the sound as .wav, .aiff, .caf or .flac. An earlier <m>take.wav</m> becomes <m>take.1.wav</m>. <m>done</m> adds the path. Without a path it opens a dialog.</description>
    </method>
  </methodlist>
  <attributelist>
    <attribute name="window" get="0" set="1" size="1" type="int">
      <digest>Length of a frame</digest>
      <description>Length of a frame. 128 to 16384 samples. Default: 2048.</description>
    </attribute>
    <attribute name="hop" get="0" set="1" size="1" type="int">
      <digest>Step between frames: at most half the window, and a quarter of it unless given</digest>
      <description>Step between frames: at most half the window, and a quarter of it unless given. 32 to 8192 samples. Default: 512.</description>
    </attribute>
    <attribute name="bands" get="0" set="1" size="1" type="int">
      <digest>Number of Mel bands</digest>
      <description>Number of Mel bands. 4 to 256. Default: 64.</description>
    </attribute>
    <attribute name="fmin" get="0" set="1" size="1" type="float">
      <digest>Lower edge of the bands</digest>
      <description>Lower edge of the bands. 0 to 20000 Hz. Default: 20.</description>
    </attribute>
    <attribute name="fmax" get="0" set="1" size="1" type="float">
      <digest>Upper edge of the bands</digest>
      <description>Upper edge of the bands. 100 to 96000 Hz. Default: 16000.</description>
    </attribute>
    <attribute name="offset" get="0" set="1" size="1" type="float">
      <digest>Where in the file to begin</digest>
      <description>Where in the file to begin. 0 to 720000 s. Default: 0.</description>
    </attribute>
    <attribute name="duration" get="0" set="1" size="1" type="float">
      <digest>How much to load; 0 is all</digest>
      <description>How much to load; 0 is all. 0 to 720000 s. Default: 0.</description>
    </attribute>
    <attribute name="onset_method" get="0" set="1" size="1" type="symbol">
      <digest>Onsets from spectral flux, or from the distance between frames as in the paper</digest>
      <description>Onsets from spectral flux, or from the distance between frames as in the paper. One of: flux, distance. Default: flux.</description>
    </attribute>
  </attributelist>
  <seealsolist>
    <seealso name="graingraph.server" />
    <seealso name="graingraph.map" />
    <seealso name="graingraph.corpus" />
    <seealso name="graingraph.looper" />
    <seealso name="graingraph.granulator" />
    <seealso name="graingraph.montage" />
    <seealso name="graingraph.jukebox" />
    <seealso name="graingraph.explorer" />
    <seealso name="graingraph.tour" />
  </seealsolist>
</c74object>
