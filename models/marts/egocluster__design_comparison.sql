{{ egocluster.publish("comparison") }}
