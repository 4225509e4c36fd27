<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- 4096 nodes of one rank each, on a switch that never blocks. A message crosses two links:
     1.5 microseconds in all, at 100 Gbit/s each way. A node computes as fast as the host. -->
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-4095" speed="1Gf"
           bw="100Gbps" lat="0.75us" sharing_policy="SPLITDUPLEX"/>
</platform>
