<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- The cluster of tools/simulate-ranks: nodes of 32 cores, each as fast as a core of this machine, on one
     100 Gbit/s switch. A message takes 2 microseconds between nodes and 0.5 within one, plus its transfer. -->
<platform version="4.1">
  <config>
    <prop id="smpi/host-speed" value="1Gf"/>
    <!-- Latency and shared bandwidth as given below; the default model adds the habits of TCP. -->
    <prop id="network/model" value="CM02"/>
    <prop id="network/TCP-gamma" value="0"/>
    <!-- Shorter messages leave at once, and longer ones wait for their receiver. -->
    <prop id="smpi/async-small-thresh" value="12288"/>
    <prop id="smpi/send-is-detached-thresh" value="12288"/>
    <!-- What sending and receiving cost a core: seconds a message, and seconds a byte. -->
    <prop id="smpi/os" value="0:3e-7:1e-10"/>
    <prop id="smpi/ois" value="0:3e-7:1e-10"/>
    <prop id="smpi/or" value="0:3e-7:1e-10"/>
  </config>
  <cluster id="cluster" prefix="node" suffix="" radical="0-127" core="32" speed="1Gf"
           bw="12.5GBps" lat="1us" loopback_bw="10GBps" loopback_lat="0.5us"/>
</platform>
