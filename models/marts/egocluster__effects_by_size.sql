{{ egocluster.publish("analysis") }}
