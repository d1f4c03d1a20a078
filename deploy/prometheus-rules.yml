# Example alert rules. They expect every replica to be scraped under the job name "wardcast".
# Gauges that come from the database are the same on every replica, hence the max().
groups:
  - name: wardcast
    rules:
      - alert: WardcastDown
        expr: absent(up{job="wardcast"} == 1)
        for: 30s
        labels: {severity: page}
        annotations:
          summary: No replica answers, so no alert reaches the wards. Tell the charge nurse.
      - alert: WardcastReplicaDown
        expr: up{job="wardcast"} == 0
        for: 2m
        labels: {severity: ticket}
        annotations:
          summary: "The replica {{ $labels.instance }} does not answer."
      - alert: WardcastDatabaseDown
        expr: wardcast_database_up == 0
        for: 30s
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.instance }} cannot write to the database, and refuses onsets."
      - alert: WardcastDeadlinesLate
        expr: max(wardcast_deadline_lag_seconds) > 10
        for: 30s
        labels: {severity: page}
        annotations:
          summary: Escalations, reminders and alerts for silence are late.
      - alert: WardcastLoopFailing
        expr: wardcast_loop_healthy == 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: "The {{ $labels.loop }} loop of {{ $labels.instance }} is failing. Its log has the cause."
      - alert: WardcastServerErrors
        expr: sum(rate(wardcast_http_requests_total{status=~"5..", route!="/readyz"}[5m])) > 0.05
        for: 2m
        labels: {severity: page}
        annotations:
          summary: Requests are failing.
      - alert: WardcastIngestSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(wardcast_ingest_seconds_bucket[5m]))) > 1
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: One onset in a hundred takes over a second to be stored.
      - alert: WardcastStreamSlow
        expr: >-
          histogram_quantile(0.99, sum by (le) (rate(wardcast_delivery_lag_seconds_bucket{channel="stream"}[5m]))) > 2.5
        for: 5m
        labels: {severity: page}
        annotations:
          summary: Alerts are reaching the screens late.
      - alert: WardcastWardUnwatched
        expr: max(wardcast_unwatched_wards) > 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: Patients are being observed on a ward where an alert would reach nobody. Tell the charge nurse.
      - alert: WardcastChannelFailing
        expr: max(wardcast_channels{status="failing"}) > 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: A channel is not getting its messages, so an escalation chain has a gap.
      - alert: WardcastWebhookFailing
        expr: max(wardcast_webhooks{status="failing"}) > 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: A webhook's receiver is not getting its messages.
      - alert: WardcastWebhookDisabled
        expr: max(delta(wardcast_webhooks{status="disabled"}[15m])) > 0
        labels: {severity: ticket}
        annotations:
          summary: A webhook was disabled, by an admin or by its receiver.
      - alert: WardcastNoWorker
        expr: max(wardcast_workers_alive) == 0
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: No worker is running. Alerts go on, but no model can be fitted.
      - alert: WardcastJobsWaiting
        expr: max(wardcast_queue_depth{queue="jobs"}) > 0
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: Jobs have been waiting for an hour.
      - alert: WardcastModelOld
        expr: max(wardcast_model_age_seconds) > 90 * 86400
        labels: {severity: ticket}
        annotations:
          summary: The active model is over 90 days old. Consider fitting a new one.
      - alert: WardcastClockOff
        expr: max(abs(wardcast_clock_lead_seconds)) > 60
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: The machine's clock has stepped. Alerts go on, but recorded times differ from it.
      - alert: WardcastDiskLow
        expr: wardcast_disk_free_bytes < 1e9
        for: 5m
        labels: {severity: page}
        annotations:
          summary: The database's disk has less than 1 GB free. Once it is full, no onset can be stored.
      # Remove this one if PostgreSQL has backups of its own.
      - alert: WardcastBackupOld
        expr: min(wardcast_backup_age_seconds) > 2 * 86400
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: There is no backup from the last two days.
      - alert: WardcastChoreFailing
        expr: max by (chore) (wardcast_chore_failing) > 0
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "The worker's last {{ $labels.chore }} failed. `wardcast doctor` gives the cause."
