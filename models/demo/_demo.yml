version: 2

models:
  - name: egocluster_demo_sellers
    description: 50,000 generated sellers in niches of 20, with the traits that the other demo models draw on.
    columns:
      - {name: seller, description: The seller's number.}
      - &ego_id {name: ego_id, description: The seller.}
      - {name: niche, description: The seller's community.}
      - {name: buyers, description: How many buyers it draws.}
      - &tier {name: tier, description: "casual, regular or pro."}
      - &tenure_months {name: tenure_months, description: Months on the marketplace.}
      - {name: price, description: The usual size of its orders.}
  - name: egocluster_demo_egos
    description: The demo's egos input.
    columns: [*ego_id, *tier, *tenure_months]
  - name: egocluster_demo_interactions
    description: The demo's orders with no buyer treated, six weeks before the start and two after. Each weighs 1.
    columns: &order
      - *ego_id
      - {name: alter_id, description: The buyer.}
      - {name: occurred_at, description: "When, in UTC."}
      - {name: amount, description: What the buyer paid.}
      - {name: is_returned, description: Whether the order came back.}
  - name: egocluster_demo_events
    description: >-
      The same orders as they really happened. From the start, those of treated buyers are 5% larger, and a seller's are
      all up to 25% larger, in proportion to the share of them that treated buyers place.
    columns: *order
  - name: egocluster_demo_truth
    description: One row with the right answer, which the demo prints beside its estimates. No estimate reads it.
    columns:
      - {name: revenue_with_none, description: All sellers' revenue after the start if no buyer is treated.}
      - {name: revenue_with_all, description: The same if every buyer is treated.}
  - name: egocluster_demo_baseline
    description: The demo's baseline, over the last two weeks before the start.
    columns: &metrics
      - *ego_id
      - {name: amount, description: The seller's revenue.}
      - {name: orders, description: Its number of orders.}
      - {name: is_returned, description: How many came back.}
  - name: egocluster_demo_outcomes
    description: The same over the experiment's two weeks, as an example of an outcomes input. The demo reads the events.
    columns: *metrics
