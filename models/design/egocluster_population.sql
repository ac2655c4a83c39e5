{{ config(enabled=egocluster.is_enabled()) }}

{{ egocluster.population(ref("egocluster_draft_edges"), egocluster.is_in_graph("interactions")) }}
