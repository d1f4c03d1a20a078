# For a Prometheus that runs as a service of docker-compose.yml, where the API publishes no port.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files:
  - prometheus-rules.yml
scrape_configs:
  - job_name: wardcast
    # Compose's DNS gives the address of every replica of the service "api".
    dns_sd_configs:
      - {names: [api], type: A, port: 8000, refresh_interval: 15s}
