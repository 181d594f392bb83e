<?xml version="1.0" encoding="UTF-8"?>
<ncl id="cookery" xmlns="http://www.ncl.org.br/NCL3.0/EDTVProfile">
  <head>
    <connectorBase>
      <importBase alias="c" documentURI="connectors.ncl"/>
    </connectorBase>
  </head>
  <body>
    <port id="play" component="show"/>
    <media id="show" src="cookery.mp4">
      <area id="tasting" begin="40s" end="70s"/>
    </media>
    <media id="prompt" src="press-red.png"/>
    <context id="recipe">
      <port id="first" component="ingredients"/>
      <media id="ingredients" src="ingredients.png">
        <property name="explicitDur" value="8s"/>
      </media>
      <media id="method" src="method.png">
        <property name="explicitDur" value="16s"/>
      </media>
      <link xconnector="c#onEndStart">
        <bind role="onEnd" component="ingredients"/>
        <bind role="start" component="method"/>
      </link>
    </context>
    <link xconnector="c#onBeginStart">
      <bind role="onBegin" component="show" interface="tasting"/>
      <bind role="start" component="prompt"/>
    </link>
    <link xconnector="c#onEndStop">
      <bind role="onEnd" component="show" interface="tasting"/>
      <bind role="stop" component="prompt"/>
    </link>
    <link xconnector="c#onKeyStopStart">
      <bind role="onSelection" component="prompt">
        <bindParam name="key" value="RED"/>
      </bind>
      <bind role="stop" component="prompt"/>
      <bind role="start" component="recipe"/>
    </link>
  </body>
</ncl>
