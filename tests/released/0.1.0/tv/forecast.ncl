<?xml version="1.0" encoding="UTF-8"?>
<ncl id="forecast" xmlns="http://www.ncl.org.br/NCL3.0/EDTVProfile">
  <head>
    <descriptorBase>
      <descriptor id="map" explicitDur="8s"/>
    </descriptorBase>
    <connectorBase>
      <importBase alias="c" documentURI="connectors.ncl"/>
    </connectorBase>
  </head>
  <body>
    <port id="playVoice" component="voice"/>
    <port id="playMaps" component="maps"/>
    <media id="voice" src="forecast.mp3"/>
    <context id="maps">
      <port id="first" component="today"/>
      <media id="today" src="today.png" descriptor="map"/>
      <media id="tomorrow" src="tomorrow.png" descriptor="map"/>
      <media id="week" src="week.png">
        <property name="explicitDur" value="14s"/>
      </media>
      <link xconnector="c#onEndStart">
        <bind role="onEnd" component="today"/>
        <bind role="start" component="tomorrow"/>
      </link>
      <link xconnector="c#onEndStart">
        <bind role="onEnd" component="tomorrow"/>
        <bind role="start" component="week"/>
      </link>
    </context>
  </body>
</ncl>
