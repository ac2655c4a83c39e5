{{ egocluster.publish("power") }}
