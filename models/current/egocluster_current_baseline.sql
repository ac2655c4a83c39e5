{{ egocluster.current_for_python("baseline") }}
