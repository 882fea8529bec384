<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<c74object name="graingraph.server" category="graingraph">
  <digest>Connects Max to a graingraph server</digest>
  <description>Connects Max to a graingraph server. Start the server in a terminal with <m>graingraph serve</m>, before or after the patch. The other objects need one of these in any open patch; several share one connection and its settings. Failures are printed in the Max console. A command ends in <m>done</m> and its name, or in <m>fail</m>, its name, a code and a message.</description>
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
      <digest>1 while the server answers, else 0</digest>
      <description>1 while the server answers, else 0.</description>
    </outlet>
    <outlet id="1" type="anything">
      <digest>Replies: status, devices, done, fail</digest>
      <description>Replies: status, devices, done, fail.</description>
    </outlet>
  </outletlist>
  <objarglist />
  <methodlist>
    <method name="bang">
      <arglist />
      <digest>The same as status</digest>
      <description>The same as <m>status</m>.</description>
    </method>
    <method name="device">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
      </arglist>
      <digest>Switches to the output with this name, or these words in its name</digest>
      <description>Switches to the output with this name, or these words in its name.</description>
    </method>
    <method name="devices">
      <arglist />
      <digest>Gives devices and the outputs' names</digest>
      <description>Gives <m>devices</m> and the outputs' names.</description>
    </method>
    <method name="gain">
      <arglist>
        <arg name="gain" optional="0" type="float" />
        <arg name="seconds" optional="1" type="float" />
      </arglist>
      <digest>Master gain, 0–2, at once or gliding</digest>
      <description>Master gain, 0–2, at once or gliding. The limiter after it acts only above −0.1 dBFS.</description>
    </method>
    <method name="level">
      <arglist />
      <digest>Replies with each output channel's peak and RMS over the last 0.1 s, both linear</digest>
      <description>Replies with each output channel's peak and RMS over the last 0.1 s, both linear.</description>
    </method>
    <method name="media">
      <arglist>
        <arg name="folder" optional="1" type="symbol" />
      </arglist>
      <digest>Gives media and kind (folder or sound) and name: what lies in the --media folders, or in a folder under them</digest>
      <description>Gives <m>media</m> and kind (<m>folder</m> or <m>sound</m>) and name: what lies in the <m>--media</m> folders, or in a folder under them.</description>
    </method>
    <method name="panic">
      <arglist />
      <digest>Stops every voice within 50 ms</digest>
      <description>Stops every voice within 50 ms. A voice's <m>play 1</m> resumes it.</description>
    </method>
    <method name="quit">
      <arglist />
      <digest>Fades out, finishes any recording and exits</digest>
      <description>Fades out, finishes any recording and exits.</description>
    </method>
    <method name="record">
      <arglist>
        <arg name="path" optional="1" type="symbol" />
      </arglist>
      <digest>Writes the output to a .wav, .aiff, .caf or .flac file</digest>
      <description>Writes the output to a .wav, .aiff, .caf or .flac file. An earlier <m>take.wav</m> becomes <m>take.1.wav</m>. Without a path it opens a dialog.</description>
    </method>
    <method name="record_stop">
      <arglist />
      <digest>Finishes the file</digest>
      <description>Finishes the file. <m>done</m> adds its path and seconds.</description>
    </method>
    <method name="restore">
      <arglist>
        <arg name="path" optional="1" type="symbol" />
        <arg name="seconds" optional="1" type="float" />
      </arglist>
      <digest>Loads a scene, with progress, and then crossfades to it over the seconds or each voice's fade</digest>
      <description>Loads a scene, with <m>progress</m>, and then crossfades to it over the seconds or each voice's <m>fade</m>. What is missing gets a <m>fail</m> of its own; <m>done</m> adds the path and how many those were. Without a path it opens a dialog.</description>
    </method>
    <method name="save">
      <arglist>
        <arg name="path" optional="1" type="symbol" />
        <arg name="seconds" optional="1" type="float" />
      </arglist>
      <digest>Writes a scene: every source, voice and parameter as JSON, with live takes beside it</digest>
      <description>Writes a scene: every source, voice and parameter as JSON, with live takes beside it. The seconds are ignored. <m>done</m> adds the path. Without a path it opens a dialog.</description>
    </method>
    <method name="status">
      <arglist />
      <digest>Gives status, a key and its value</digest>
      <description>Gives <m>status</m>, a key and its value, for each of <m>version</m>, <m>device</m>, <m>samplerate</m>, <m>blocksize</m>, <m>buffers</m>, <m>voices</m>, <m>jobs</m>, <m>load</m>, <m>underruns</m>, <m>late</m>, <m>channels</m>, <m>gain</m>, <m>recording</m>, <m>worst_load</m>, <m>worst_work</m>, <m>overloads</m>, <m>stalls</m>, <m>dropped</m>, <m>maps</m>, <m>inputs</m>, <m>corpora</m>. They come each second too.</description>
    </method>
    <method name="sync">
      <arglist>
        <arg name="id" optional="0" type="int" />
      </arglist>
      <digest>Gives synced and the id, once all that Max has asked for has finished</digest>
      <description>Gives <m>synced</m> and the id, once all that Max has asked for has finished.</description>
    </method>
  </methodlist>
  <attributelist>
    <attribute name="host" get="0" set="1" size="1" type="symbol">
      <digest>The machine on which the server runs</digest>
      <description>The machine on which the server runs. Default: 127.0.0.1.</description>
    </attribute>
    <attribute name="port" get="0" set="1" size="1" type="int">
      <digest>The server's UDP port</digest>
      <description>The server's UDP port. 2 to 65535. Default: 57140.</description>
    </attribute>
    <attribute name="listen" get="0" set="1" size="1" type="int">
      <digest>The UDP port on which Max gets replies</digest>
      <description>The UDP port on which Max gets replies. 2 to 65535. Default: 57141.</description>
    </attribute>
  </attributelist>
  <seealsolist>
    <seealso name="graingraph.buffer" />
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
