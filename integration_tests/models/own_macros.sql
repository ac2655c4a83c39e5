-- What the shop's own macros give, which the package must leave as it is.
select
    '{{ ref("orders").render() }}' as orders_relation,
    '{{ text("shipping") }}' as label,
    {{ adapter.dispatch("hash_key")("'shipping'") }} as hashed
