version: 2

sources:
  - name: crm
    tables:
      - name: sellers
        config:
          external_location: data/sellers.csv
