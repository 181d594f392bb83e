<?xml version="1.0" encoding="UTF-8"?>
<ncl id="connectors" xmlns="http://www.ncl.org.br/NCL3.0/EDTVProfile">
  <head>
    <connectorBase>
      <causalConnector id="onBeginStart">
        <simpleCondition role="onBegin"/>
        <simpleAction role="start" max="unbounded"/>
      </causalConnector>
      <causalConnector id="onEndStart">
        <simpleCondition role="onEnd"/>
        <simpleAction role="start" max="unbounded"/>
      </causalConnector>
      <causalConnector id="onEndStop">
        <simpleCondition role="onEnd"/>
        <simpleAction role="stop" max="unbounded"/>
      </causalConnector>
      <causalConnector id="onKeyStopStart">
        <connectorParam name="key"/>
        <simpleCondition role="onSelection" key="$key"/>
        <compoundAction operator="seq">
          <simpleAction role="stop" max="unbounded"/>
          <simpleAction role="start" max="unbounded"/>
        </compoundAction>
      </causalConnector>
    </connectorBase>
  </head>
</ncl>
