# Example configuration. List each replica itself, not the load balancer in front of them.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files:
  - prometheus-rules.yml
scrape_configs:
  - job_name: wardcast
    static_configs:
      - targets: ["127.0.0.1:8000"]
