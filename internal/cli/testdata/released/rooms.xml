<instance format="XCSP3" type="CSP">
  <variables>
    <var id="room" type="symbolic"> hall lab attic </var>
    <array id="x" size="[2]"> -1..2 </array>
  </variables>
  <constraints>
    <intension> lt(x[0],x[1]) </intension>
    <intension> imp(eq(room,attic),eq(x[0],0)) </intension>
  </constraints>
</instance>
