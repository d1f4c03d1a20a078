SELECT pg_catalog.set_config('search_path', '', false);
CREATE FUNCTION public.refuse_audit_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'the audit log is append-only'; END $$;
CREATE TABLE public.accounts (
    id bigint NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    role text NOT NULL,
    wards json NOT NULL,
    secret_hash text NOT NULL,
    created_at bigint NOT NULL,
    revoked_at bigint
);
CREATE SEQUENCE public.accounts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.accounts_id_seq OWNED BY public.accounts.id;
CREATE TABLE public.active_model (
    slot integer NOT NULL,
    model_id text NOT NULL,
    activated_at bigint NOT NULL,
    CONSTRAINT ck_active_model_one_row CHECK ((slot = 1))
);
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.alert_events (
    ward text NOT NULL,
    seq bigint NOT NULL,
    alert_id text NOT NULL,
    type text NOT NULL,
    reason text NOT NULL,
    at bigint NOT NULL,
    alert json NOT NULL,
    evidence json
);
CREATE TABLE public.alerts (
    key bigint NOT NULL,
    id text NOT NULL,
    session_key bigint NOT NULL,
    kind text NOT NULL,
    level text NOT NULL,
    state text NOT NULL,
    explanation text NOT NULL,
    raised_at bigint NOT NULL,
    asked_at bigint NOT NULL,
    below_since bigint,
    acknowledged_at bigint,
    acknowledged_by text,
    snoozed_until bigint,
    snoozed_by text,
    snoozed_level text,
    escalated_at bigint,
    resolved_at bigint,
    resolution text
);
CREATE SEQUENCE public.alerts_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.alerts_key_seq OWNED BY public.alerts.key;
CREATE TABLE public.audit_log (
    id bigint NOT NULL,
    at bigint NOT NULL,
    actor text NOT NULL,
    account_id bigint,
    action text NOT NULL,
    ward text,
    patient_id text,
    subject text,
    detail json
);
CREATE SEQUENCE public.audit_log_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.audit_log_id_seq OWNED BY public.audit_log.id;
CREATE TABLE public.episodes (
    key bigint NOT NULL,
    session_key bigint NOT NULL,
    id text NOT NULL,
    behavior text NOT NULL,
    at bigint NOT NULL,
    ended_at bigint,
    ongoing boolean NOT NULL,
    retracted_at bigint,
    revision integer NOT NULL,
    as_posted text
);
CREATE SEQUENCE public.episodes_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.episodes_key_seq OWNED BY public.episodes.key;
CREATE TABLE public.imports (
    id bigint NOT NULL,
    created_at bigint NOT NULL,
    created_by text NOT NULL,
    summary json NOT NULL,
    undone_at bigint
);
CREATE SEQUENCE public.imports_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.imports_id_seq OWNED BY public.imports.id;
CREATE TABLE public.jobs (
    key bigint NOT NULL,
    id text NOT NULL,
    kind text NOT NULL,
    params json NOT NULL,
    state text NOT NULL,
    progress double precision NOT NULL,
    attempts integer NOT NULL,
    leased_until bigint,
    created_at bigint NOT NULL,
    created_by text NOT NULL,
    finished_at bigint,
    model_id text,
    activated boolean NOT NULL,
    result json,
    error text
);
CREATE SEQUENCE public.jobs_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_key_seq OWNED BY public.jobs.key;
CREATE TABLE public.login_attempts (
    name_hash text NOT NULL,
    failures integer NOT NULL,
    last_at bigint NOT NULL
);
CREATE TABLE public.logins (
    cookie_hash text NOT NULL,
    account_id bigint NOT NULL,
    expires_at bigint
);
CREATE TABLE public.models (
    key bigint NOT NULL,
    id text NOT NULL,
    family text NOT NULL,
    source text NOT NULL,
    created_at bigint NOT NULL,
    created_by text NOT NULL,
    error text,
    seed bigint,
    fingerprint text,
    diagnostics json NOT NULL,
    fitted_sessions json,
    draws bytea
);
CREATE SEQUENCE public.models_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.models_key_seq OWNED BY public.models.key;
CREATE TABLE public.patient_policies (
    ward text NOT NULL,
    patient_id text NOT NULL,
    policy json NOT NULL
);
CREATE TABLE public.refresh_schedule (
    slot integer NOT NULL,
    settings json NOT NULL,
    next_at bigint,
    CONSTRAINT ck_refresh_schedule_one_row CHECK ((slot = 1))
);
CREATE TABLE public.replaced_sessions (
    session_key bigint NOT NULL,
    import_id bigint NOT NULL,
    started_at bigint NOT NULL,
    start_known boolean NOT NULL,
    ended_at bigint NOT NULL,
    retracted_in integer NOT NULL
);
CREATE TABLE public.reports (
    job_id text NOT NULL,
    ward text,
    html text
);
CREATE TABLE public.sessions (
    key bigint NOT NULL,
    id text NOT NULL,
    name text NOT NULL,
    patient_id text NOT NULL,
    ward text NOT NULL,
    started_at bigint NOT NULL,
    start_known boolean NOT NULL,
    ended_at bigint,
    abandoned boolean NOT NULL,
    import_id bigint,
    last_contact_at bigint,
    next_check_at bigint,
    revision integer NOT NULL,
    rewritten_revision integer NOT NULL,
    last_episode_at bigint,
    stored_episodes integer NOT NULL,
    ongoing_episodes integer NOT NULL
);
CREATE SEQUENCE public.sessions_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.sessions_key_seq OWNED BY public.sessions.key;
CREATE TABLE public.setup_codes (
    code_hash text NOT NULL
);
CREATE TABLE public.ward_counters (
    ward text NOT NULL,
    seq bigint NOT NULL
);
CREATE TABLE public.wards (
    id text NOT NULL,
    name text NOT NULL,
    policy json
);
CREATE TABLE public.webhook_deliveries (
    key bigint NOT NULL,
    id text NOT NULL,
    webhook_id bigint NOT NULL,
    type text NOT NULL,
    seq bigint,
    alert_id text,
    calls_for_attention boolean NOT NULL,
    state text NOT NULL,
    attempts integer NOT NULL,
    created_at bigint NOT NULL,
    next_attempt_at bigint,
    retry_until bigint NOT NULL,
    leased_until bigint,
    finished_at bigint,
    last_error text
);
CREATE SEQUENCE public.webhook_deliveries_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.webhook_deliveries_key_seq OWNED BY public.webhook_deliveries.key;
CREATE TABLE public.webhooks (
    id bigint NOT NULL,
    ward text NOT NULL,
    level text NOT NULL,
    url text NOT NULL,
    name text,
    secret text NOT NULL,
    include_patient_id boolean NOT NULL,
    disabled_reason text,
    created_at bigint NOT NULL,
    failures_in_a_row integer NOT NULL,
    last_success_at bigint,
    last_failure_at bigint,
    last_error text
);
CREATE SEQUENCE public.webhooks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.webhooks_id_seq OWNED BY public.webhooks.id;
CREATE TABLE public.workers (
    id text NOT NULL,
    seen_at bigint NOT NULL
);
ALTER TABLE ONLY public.accounts ALTER COLUMN id SET DEFAULT nextval('public.accounts_id_seq'::regclass);
ALTER TABLE ONLY public.alerts ALTER COLUMN key SET DEFAULT nextval('public.alerts_key_seq'::regclass);
ALTER TABLE ONLY public.audit_log ALTER COLUMN id SET DEFAULT nextval('public.audit_log_id_seq'::regclass);
ALTER TABLE ONLY public.episodes ALTER COLUMN key SET DEFAULT nextval('public.episodes_key_seq'::regclass);
ALTER TABLE ONLY public.imports ALTER COLUMN id SET DEFAULT nextval('public.imports_id_seq'::regclass);
ALTER TABLE ONLY public.jobs ALTER COLUMN key SET DEFAULT nextval('public.jobs_key_seq'::regclass);
ALTER TABLE ONLY public.models ALTER COLUMN key SET DEFAULT nextval('public.models_key_seq'::regclass);
ALTER TABLE ONLY public.sessions ALTER COLUMN key SET DEFAULT nextval('public.sessions_key_seq'::regclass);
ALTER TABLE ONLY public.webhook_deliveries ALTER COLUMN key SET DEFAULT nextval('public.webhook_deliveries_key_seq'::regclass);
ALTER TABLE ONLY public.webhooks ALTER COLUMN id SET DEFAULT nextval('public.webhooks_id_seq'::regclass);
INSERT INTO public.accounts VALUES (2, 'token', 'old display', 'viewer', '["east"]', '462bffbb7c0c229a1374c225793130cceb6187e9bf3176edbd17bf093eebfe19', 1772460000000, 1772460000000);
INSERT INTO public.accounts VALUES (3, 'user', 'åse', 'clinician', '["east", "main"]', '$argon2id$v=19$m=65536,t=3,p=4$rVy1vQ62RebeFnJDiHWZCg$EQLG+DGOHniCRuo2bHVP0Fwlsm/r4NcrW+CatCJd3Yk', 1772460000000, NULL);
INSERT INTO public.accounts VALUES (4, 'token', 'day room tablet', 'observer', '["main"]', '661d47061b91cbf534f52ef7388bb9d7c6db5403623ad20103c3774c35019e33', 1772460000000, NULL);
INSERT INTO public.accounts VALUES (1, 'token', 'admin', 'admin', '[]', '1c08aa7112ddaa04c733ae26708d3cbfd31265ed7b9e31acb2936780ce5769a7', 1772460000000, NULL);
INSERT INTO public.active_model VALUES (1, 'personal', 1772460000000);
INSERT INTO public.alembic_version VALUES ('0004');
INSERT INTO public.alert_events VALUES ('main', 1, '85776e9a-dd84-439e-b154-5a137a1d5006', 'alert.raised', 'risk', 1772460000000, '{"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "open", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": null, "acknowledged_by": null, "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": true}', '{"forecast": {"session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "at": "2026-03-02T14:00:00Z", "onsets": 6, "last_onset_at": "2026-03-02T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": false, "in_episode": false, "intensity_per_min": {"median": 1.4788782971632766, "mean": 1.547124475649285, "q05": 0.5264323629102614, "q95": 2.973029948496141}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6873986537356076, "mean": 0.656840350446259, "q05": 0.37867905195282403, "q95": 0.8592072750232144}, "count": {"median": 1, "mean": 1.4, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9516180125589306, "mean": 0.9350343722244608, "q05": 0.8296609910528825, "q95": 0.9862037600198262}, "count": {"median": 4, "mean": 4.855, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.9815268599025203, "mean": 0.9739865538989341, "q05": 0.9280791138529075, "q95": 0.9955785515383265}, "count": {"median": 6, "mean": 7.688, "q05": 1, "q25": 3, "q75": 10, "q95": 21, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9904998504489669, "mean": 0.9859314913263928, "q05": 0.9589266850681615, "q95": 0.9982000021570087}, "count": {"median": 8, "mean": 10.069, "q05": 1, "q25": 4, "q75": 13, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9947077350364155, "mean": 0.9914675217087309, "q05": 0.9728049142094675, "q95": 0.9992562877976429}, "count": {"median": 10, "mean": 12.121, "q05": 2, "q25": 5, "q75": 15, "q95": 31, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9968321730479299, "mean": 0.9944972566105796, "q05": 0.9812536533124707, "q95": 0.9996679706074763}, "count": {"median": 11, "mean": 14.061, "q05": 2, "q25": 7, "q75": 17, "q95": 36, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO public.alert_events VALUES ('main', 2, '85776e9a-dd84-439e-b154-5a137a1d5006', 'alert.acknowledged', 'acknowledged', 1772460000000, '{"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "acknowledged", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": "2026-03-02T14:00:00Z", "acknowledged_by": "admin", "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": false}', '{"forecast": {"session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "at": "2026-03-02T14:00:00Z", "onsets": 6, "last_onset_at": "2026-03-02T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": false, "in_episode": false, "intensity_per_min": {"median": 1.4788782971632766, "mean": 1.547124475649285, "q05": 0.5264323629102614, "q95": 2.973029948496141}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6873986537356076, "mean": 0.656840350446259, "q05": 0.37867905195282403, "q95": 0.8592072750232144}, "count": {"median": 1, "mean": 1.4, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9516180125589306, "mean": 0.9350343722244608, "q05": 0.8296609910528825, "q95": 0.9862037600198262}, "count": {"median": 4, "mean": 4.855, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.9815268599025203, "mean": 0.9739865538989341, "q05": 0.9280791138529075, "q95": 0.9955785515383265}, "count": {"median": 6, "mean": 7.688, "q05": 1, "q25": 3, "q75": 10, "q95": 21, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9904998504489669, "mean": 0.9859314913263928, "q05": 0.9589266850681615, "q95": 0.9982000021570087}, "count": {"median": 8, "mean": 10.069, "q05": 1, "q25": 4, "q75": 13, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9947077350364155, "mean": 0.9914675217087309, "q05": 0.9728049142094675, "q95": 0.9992562877976429}, "count": {"median": 10, "mean": 12.121, "q05": 2, "q25": 5, "q75": 15, "q95": 31, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9968321730479299, "mean": 0.9944972566105796, "q05": 0.9812536533124707, "q95": 0.9996679706074763}, "count": {"median": 11, "mean": 14.061, "q05": 2, "q25": 7, "q75": 17, "q95": 36, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO public.alert_events VALUES ('main', 3, '85776e9a-dd84-439e-b154-5a137a1d5006', 'alert.resolved', 'session_ended', 1772460000000, '{"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "resolved", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": "2026-03-02T14:00:00Z", "acknowledged_by": "admin", "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": "2026-03-02T14:00:00Z", "resolution": "session_ended", "sounding": false}', '{"forecast": {"session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "at": "2026-03-02T14:00:00Z", "onsets": 6, "last_onset_at": "2026-03-02T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": true, "in_episode": false, "intensity_per_min": {"median": 1.4788782971632766, "mean": 1.547124475649285, "q05": 0.5264323629102614, "q95": 2.973029948496141}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6873986537356076, "mean": 0.656840350446259, "q05": 0.37867905195282403, "q95": 0.8592072750232144}, "count": {"median": 1, "mean": 1.4, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9516180125589306, "mean": 0.9350343722244608, "q05": 0.8296609910528825, "q95": 0.9862037600198262}, "count": {"median": 4, "mean": 4.855, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.9815268599025203, "mean": 0.9739865538989341, "q05": 0.9280791138529075, "q95": 0.9955785515383265}, "count": {"median": 6, "mean": 7.688, "q05": 1, "q25": 3, "q75": 10, "q95": 21, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9904998504489669, "mean": 0.9859314913263928, "q05": 0.9589266850681615, "q95": 0.9982000021570087}, "count": {"median": 8, "mean": 10.069, "q05": 1, "q25": 4, "q75": 13, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9947077350364155, "mean": 0.9914675217087309, "q05": 0.9728049142094675, "q95": 0.9992562877976429}, "count": {"median": 10, "mean": 12.121, "q05": 2, "q25": 5, "q75": 15, "q95": 31, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9968321730479299, "mean": 0.9944972566105796, "q05": 0.9812536533124707, "q95": 0.9996679706074763}, "count": {"median": 11, "mean": 14.061, "q05": 2, "q25": 7, "q75": 17, "q95": 36, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO public.alert_events VALUES ('main', 4, '101fbccc-ded7-43e8-b421-eaeb534097ca', 'alert.raised', 'risk', 1772546400000, '{"id": "101fbccc-ded7-43e8-b421-eaeb534097ca", "session_id": "baf3897a-3e70-416a-9548-5822de1b372a", "patient_id": "P01", "ward": "main", "kind": "risk", "level": "high", "state": "open", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (7 so far in this session).", "raised_at": "2026-03-03T14:00:00Z", "asked_at": "2026-03-03T14:00:00Z", "acknowledged_at": null, "acknowledged_by": null, "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": true}', '{"forecast": {"session_id": "baf3897a-3e70-416a-9548-5822de1b372a", "at": "2026-03-03T14:00:00Z", "onsets": 7, "last_onset_at": "2026-03-03T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": false, "in_episode": false, "intensity_per_min": {"median": 1.446710270299374, "mean": 1.5122618146693192, "q05": 0.522327851139106, "q95": 2.89806741810116}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6778089828247174, "mean": 0.6504821007689663, "q05": 0.38053317199183173, "q95": 0.8539875322073115}, "count": {"median": 1, "mean": 1.368, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9497020298099748, "mean": 0.9338802790125403, "q05": 0.8326731425636862, "q95": 0.9850251023140077}, "count": {"median": 4, "mean": 4.739, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.981182565522527, "mean": 0.9743570191334698, "q05": 0.9309829039808455, "q95": 0.9952144762222568}, "count": {"median": 6, "mean": 7.486, "q05": 1, "q25": 3, "q75": 10, "q95": 20, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9907323219735218, "mean": 0.9866695765452534, "q05": 0.9622682538871408, "q95": 0.9980019639276538}, "count": {"median": 8, "mean": 9.718, "q05": 1, "q25": 4, "q75": 12, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9949775644147405, "mean": 0.9922398139986633, "q05": 0.9763347714593396, "q95": 0.9991963491457885}, "count": {"median": 9, "mean": 11.761, "q05": 2, "q25": 5, "q75": 15, "q95": 30, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9971114214565426, "mean": 0.9951949009912341, "q05": 0.9840948813337392, "q95": 0.999632359049439}, "count": {"median": 11, "mean": 13.604, "q05": 2, "q25": 7, "q75": 17, "q95": 34, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 600.0}}');
INSERT INTO public.alerts VALUES (1, '85776e9a-dd84-439e-b154-5a137a1d5006', 10, 'risk', 'high', 'resolved', 'The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).', 1772460000000, 1772460000000, NULL, 1772460000000, 'admin', NULL, NULL, NULL, NULL, 1772460000000, 'session_ended');
INSERT INTO public.alerts VALUES (2, '101fbccc-ded7-43e8-b421-eaeb534097ca', 13, 'risk', 'high', 'open', 'The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (7 so far in this session).', 1772546400000, 1772546400000, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.audit_log VALUES (1, 1772460000000, 'wardcast', NULL, 'model.stored', NULL, NULL, 'published', '{"source": "published", "error": null}');
INSERT INTO public.audit_log VALUES (2, 1772460000000, 'test', NULL, 'token.created', NULL, NULL, 'admin', '{"id": 1, "role": "admin", "wards": []}');
INSERT INTO public.audit_log VALUES (3, 1772460000000, 'test', NULL, 'ward.created', 'east', NULL, NULL, '{"name": "east"}');
INSERT INTO public.audit_log VALUES (4, 1772460000000, 'test', NULL, 'token.created', NULL, NULL, 'old display', '{"id": 2, "role": "viewer", "wards": ["east"]}');
INSERT INTO public.audit_log VALUES (5, 1772460000000, 'admin', 1, 'token.revoked', NULL, NULL, 'old display', '{"id": 2}');
INSERT INTO public.audit_log VALUES (6, 1772460000000, 'admin', 1, 'user.created', NULL, NULL, 'åse', '{"id": 3, "role": "clinician", "wards": ["east", "main"]}');
INSERT INTO public.audit_log VALUES (7, 1772460000000, 'test', NULL, 'token.created', NULL, NULL, 'day room tablet', '{"id": 4, "role": "observer", "wards": ["main"]}');
INSERT INTO public.audit_log VALUES (8, 1772460000000, 'day room tablet', 4, 'login.started', NULL, NULL, NULL, NULL);
INSERT INTO public.audit_log VALUES (9, 1772460000000, 'test', NULL, 'token.changed', NULL, NULL, 'admin', '{"before": {"role": "admin", "wards": []}, "after": {"role": "clinician", "wards": ["main"]}}');
INSERT INTO public.audit_log VALUES (10, 1772460000000, 'test', NULL, 'token.changed', NULL, NULL, 'admin', '{"before": {"role": "clinician", "wards": ["main"]}, "after": {"role": "admin", "wards": []}}');
INSERT INTO public.audit_log VALUES (11, 1772460000000, 'admin', 1, 'import.stored', 'main', NULL, '1', '{"sessions": 9, "episodes": 64}');
INSERT INTO public.audit_log VALUES (12, 1772460000000, 'admin', 1, 'session.replaced', 'main', 'P01', '2a22ece9-5e4f-5528-93ab-655e7dd83271', '{"import": 2}');
INSERT INTO public.audit_log VALUES (13, 1772460000000, 'admin', 1, 'import.stored', 'main', NULL, '2', '{"sessions": 1, "episodes": 2}');
INSERT INTO public.audit_log VALUES (14, 1772460000000, 'test', NULL, 'model.stored', NULL, NULL, 'failed', '{"source": "fitted", "error": "the fit did not converge"}');
INSERT INTO public.audit_log VALUES (15, 1772460000000, 'test', NULL, 'model.stored', NULL, NULL, 'personal', '{"source": "fitted", "error": null}');
INSERT INTO public.audit_log VALUES (16, 1772460000000, 'test', NULL, 'model.activated', NULL, NULL, 'personal', '{"before": "published"}');
INSERT INTO public.audit_log VALUES (17, 1772460000000, 'admin', 1, 'webhook.created', 'main', NULL, '1', '{"ward": "main", "level": "high", "name": "pager", "include_patient_id": false, "host": "127.0.0.1"}');
INSERT INTO public.audit_log VALUES (18, 1772460000000, 'admin', 1, 'policy.changed', 'main', NULL, NULL, '{"before": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60, "escalate_after_s": 120, "remind_after_s": 600, "unobserved_after_s": 90}, "after": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 600.0}}');
INSERT INTO public.audit_log VALUES (19, 1772460000000, 'admin', 1, 'policy.override_changed', 'main', 'P02', NULL, '{"before": null, "after": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO public.audit_log VALUES (20, 1772460000000, 'admin', 1, 'session.started', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"started_at": "2026-03-02T13:40:00Z"}');
INSERT INTO public.audit_log VALUES (21, 1772460000000, 'admin', 1, 'episode.recorded', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"episode": {"id": "e1", "behavior": "SIB", "at": "2026-03-02T13:59:50Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (22, 1772460000000, 'admin', 1, 'episode.recorded', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"episode": {"id": "e2", "behavior": "SIB", "at": "2026-03-02T13:59:52Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (23, 1772460000000, 'admin', 1, 'episode.recorded', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"episode": {"id": "e3", "behavior": "SIB", "at": "2026-03-02T13:59:54Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (24, 1772460000000, 'admin', 1, 'episode.recorded', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"episode": {"id": "e4", "behavior": "SIB", "at": "2026-03-02T13:59:56Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (25, 1772460000000, 'admin', 1, 'episode.recorded', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"episode": {"id": "e5", "behavior": "SIB", "at": "2026-03-02T13:59:58Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (26, 1772460000000, 'admin', 1, 'episode.recorded', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"episode": {"id": "e6", "behavior": "SIB", "at": "2026-03-02T14:00:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (27, 1772460000000, 'admin', 1, 'alert.acknowledged', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"alert": {"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "acknowledged", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": "2026-03-02T14:00:00Z", "acknowledged_by": "admin", "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": false}}');
INSERT INTO public.audit_log VALUES (28, 1772460000000, 'admin', 1, 'session.ended', 'main', 'P02', '8d723104-f773-43c1-b458-a748e9bb17bc', '{"ended_at": "2026-03-02T14:00:00Z"}');
INSERT INTO public.audit_log VALUES (29, 1772546400000, 'admin', 1, 'session.started', 'east', 'E01', 'a0116be5-ab0c-4681-88f8-e3d0d3290a4c', '{"started_at": "2026-03-03T13:30:00Z"}');
INSERT INTO public.audit_log VALUES (30, 1772546400000, 'admin', 1, 'episode.recorded', 'east', 'E01', 'a0116be5-ab0c-4681-88f8-e3d0d3290a4c', '{"episode": {"id": "e7", "behavior": "ED", "at": "2026-03-03T13:45:00Z", "ended_at": null, "ongoing": true, "retracted": false}}');
INSERT INTO public.audit_log VALUES (31, 1772546400000, 'admin', 1, 'session.started', 'main', 'T01', 'd3fbf47a-7e5b-4e7f-9ca5-499d004ae545', '{"started_at": "2026-03-03T13:55:00Z"}');
INSERT INTO public.audit_log VALUES (32, 1772546400000, 'admin', 1, 'session.started', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"started_at": "2026-03-03T13:30:00Z"}');
INSERT INTO public.audit_log VALUES (33, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "corrected", "behavior": "SIB", "at": "2026-03-03T13:35:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (34, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "retracted", "behavior": "SIB", "at": "2026-03-03T13:36:40Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (35, 1772546400000, 'admin', 1, 'episode.corrected', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"before": {"id": "corrected", "behavior": "SIB", "at": "2026-03-03T13:35:00Z", "ended_at": null, "ongoing": false, "retracted": false}, "after": {"id": "corrected", "behavior": "ATO", "at": "2026-03-03T13:35:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (36, 1772546400000, 'admin', 1, 'episode.retracted', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"before": {"id": "retracted", "behavior": "SIB", "at": "2026-03-03T13:36:40Z", "ended_at": null, "ongoing": false, "retracted": false}, "after": {"id": "retracted", "behavior": "SIB", "at": "2026-03-03T13:36:40Z", "ended_at": null, "ongoing": false, "retracted": true}}');
INSERT INTO public.audit_log VALUES (37, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "e10", "behavior": "SIB", "at": "2026-03-03T13:59:50Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (38, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "e11", "behavior": "SIB", "at": "2026-03-03T13:59:52Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (39, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "e12", "behavior": "SIB", "at": "2026-03-03T13:59:54Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (40, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "e13", "behavior": "SIB", "at": "2026-03-03T13:59:56Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (41, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "e14", "behavior": "SIB", "at": "2026-03-03T13:59:58Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (42, 1772546400000, 'admin', 1, 'episode.recorded', 'main', 'P01', 'baf3897a-3e70-416a-9548-5822de1b372a', '{"episode": {"id": "e15", "behavior": "SIB", "at": "2026-03-03T14:00:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO public.audit_log VALUES (43, 1772546400000, 'admin', 1, 'model.schedule_changed', NULL, NULL, NULL, '{"enabled": true, "time": "02:00", "timezone": "Europe/Oslo", "family": null}');
INSERT INTO public.audit_log VALUES (44, 1772546400000, 'admin', 1, 'job.report_queued', NULL, NULL, '247a8333-f7b0-47d2-8da8-056c3d15eef7', '{"ward": "main", "model_id": null, "compare": "quick", "holdout": "patients", "budget_per_hour": 0.5}');
INSERT INTO public.episodes VALUES (8, 2, 'import1-1', 'SIB', 1770110056870, 1770110057870, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (9, 2, 'import1-2', 'ATO', 1770110085110, 1770110086110, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (10, 2, 'import1-3', 'SIB', 1770110220230, 1770110221230, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (11, 2, 'import1-4', 'ATO', 1770110416440, 1770110417440, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (12, 2, 'import1-5', 'ATO', 1770110873590, 1770110874590, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (13, 3, 'import1-1', 'SIB', 946685826910, 946685827910, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (14, 3, 'import1-2', 'ATO', 946686336480, 946686337480, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (15, 3, 'import1-3', 'SIB', 946686507100, 946686508100, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (16, 4, 'import1-1', 'ED', 946685053450, 946685054450, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (17, 4, 'import1-2', 'ATO', 946685280260, 946685281260, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (18, 4, 'import1-3', 'ATO', 946685565940, 946685566940, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (19, 4, 'import1-4', 'ED', 946685655870, 946685656870, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (20, 4, 'import1-5', 'SIB', 946686437580, 946686438580, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (21, 4, 'import1-6', 'SIB', 946686511760, 946686512760, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (22, 5, 'import1-1', 'ED', 946686834080, 946686835080, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (23, 5, 'import1-2', 'ATO', 946687742870, 946687743870, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (24, 5, 'import1-3', 'ED', 946687830810, 946687831810, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (25, 6, 'import1-1', 'ATO', 946689480590, 946689481590, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (26, 6, 'import1-2', 'SIB', 946689512620, 946689513620, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (27, 6, 'import1-3', 'ED', 946689655440, 946689656440, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (28, 6, 'import1-4', 'SIB', 946689710900, 946689711900, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (29, 6, 'import1-5', 'SIB', 946689842950, 946689843950, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (30, 7, 'import1-1', 'ED', 1769936915040, 1769936916040, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (31, 7, 'import1-2', 'ATO', 1769936980920, 1769936981920, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (32, 7, 'import1-3', 'ATO', 1769937054800, 1769937055800, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (33, 7, 'import1-4', 'ATO', 1769937303240, 1769937304240, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (34, 7, 'import1-5', 'SIB', 1769938017220, 1769938018220, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (35, 7, 'import1-6', 'ATO', 1769938186570, 1769938187570, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (36, 7, 'import1-7', 'ATO', 1769938197150, 1769938198150, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (37, 8, 'import1-1', 'ED', 1770109882930, 1770109883930, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (38, 8, 'import1-2', 'ATO', 1770109892360, 1770109893360, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (39, 8, 'import1-3', 'SIB', 1770109929800, 1770109930800, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (40, 8, 'import1-4', 'ED', 1770109987400, 1770109988400, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (41, 8, 'import1-5', 'ATO', 1770110021360, 1770110022360, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (42, 8, 'import1-6', 'ATO', 1770110031090, 1770110032090, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (43, 8, 'import1-7', 'ED', 1770110134350, 1770110135350, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (44, 8, 'import1-8', 'ATO', 1770110247010, 1770110248010, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (45, 8, 'import1-9', 'ED', 1770110273300, 1770110274300, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (46, 8, 'import1-10', 'ATO', 1770110551290, 1770110552290, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (47, 8, 'import1-11', 'ED', 1770110592310, 1770110593310, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (48, 8, 'import1-12', 'ATO', 1770110611600, 1770110612600, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (49, 8, 'import1-13', 'SIB', 1770110632940, 1770110633940, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (50, 8, 'import1-14', 'SIB', 1770110633430, 1770110634430, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (51, 8, 'import1-15', 'SIB', 1770110644150, 1770110645150, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (52, 8, 'import1-16', 'ED', 1770110665660, 1770110666660, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (53, 8, 'import1-17', 'SIB', 1770110669130, 1770110670130, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (54, 8, 'import1-18', 'ATO', 1770110741280, 1770110742280, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (55, 8, 'import1-19', 'ATO', 1770110762590, 1770110763590, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (56, 8, 'import1-20', 'ATO', 1770110817030, 1770110818030, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (57, 8, 'import1-21', 'ED', 1770110821050, 1770110822050, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (58, 8, 'import1-22', 'SIB', 1770110854520, 1770110855520, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (59, 8, 'import1-23', 'SIB', 1770110873720, 1770110874720, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (60, 8, 'import1-24', 'SIB', 1770110935070, 1770110936070, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (61, 8, 'import1-25', 'SIB', 1770110947060, 1770110948060, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (62, 9, 'import1-1', 'SIB', 946685303360, 946685304360, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (63, 9, 'import1-2', 'SIB', 946686368080, 946686369080, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (64, 9, 'import1-3', 'ATO', 946686527710, 946686528710, false, NULL, 0, NULL);
INSERT INTO public.episodes VALUES (1, 1, 'import1-1', 'ATO', 1769937077680, 1769937078680, false, 1772460000000, 1, NULL);
INSERT INTO public.episodes VALUES (2, 1, 'import1-2', 'ED', 1769937082190, 1769937083190, false, 1772460000000, 1, NULL);
INSERT INTO public.episodes VALUES (3, 1, 'import1-3', 'ED', 1769937122700, 1769937123700, false, 1772460000000, 1, NULL);
INSERT INTO public.episodes VALUES (4, 1, 'import1-4', 'ATO', 1769937274590, 1769937275590, false, 1772460000000, 1, NULL);
INSERT INTO public.episodes VALUES (5, 1, 'import1-5', 'ATO', 1769937493240, 1769937494240, false, 1772460000000, 1, NULL);
INSERT INTO public.episodes VALUES (6, 1, 'import1-6', 'ED', 1769937843420, 1769937844420, false, 1772460000000, 1, NULL);
INSERT INTO public.episodes VALUES (7, 1, 'import1-7', 'SIB', 1769937992810, 1769937993810, false, 1772460000000, 1, NULL);
INSERT INTO public.episodes VALUES (65, 1, 'import2-1', 'SIB', 1769936412500, 1769936414000, false, NULL, 1, NULL);
INSERT INTO public.episodes VALUES (66, 1, 'import2-2', 'ED', 1769936440000, NULL, false, NULL, 1, NULL);
INSERT INTO public.episodes VALUES (67, 10, 'e1', 'SIB', 1772459990000, NULL, false, NULL, 1, 'SIB 1772459990000 None False');
INSERT INTO public.episodes VALUES (68, 10, 'e2', 'SIB', 1772459992000, NULL, false, NULL, 2, 'SIB 1772459992000 None False');
INSERT INTO public.episodes VALUES (69, 10, 'e3', 'SIB', 1772459994000, NULL, false, NULL, 3, 'SIB 1772459994000 None False');
INSERT INTO public.episodes VALUES (70, 10, 'e4', 'SIB', 1772459996000, NULL, false, NULL, 4, 'SIB 1772459996000 None False');
INSERT INTO public.episodes VALUES (71, 10, 'e5', 'SIB', 1772459998000, NULL, false, NULL, 5, 'SIB 1772459998000 None False');
INSERT INTO public.episodes VALUES (72, 10, 'e6', 'SIB', 1772460000000, NULL, false, NULL, 6, 'SIB 1772460000000 None False');
INSERT INTO public.episodes VALUES (73, 11, 'e7', 'ED', 1772545500000, NULL, true, NULL, 1, 'ED 1772545500000 None True');
INSERT INTO public.episodes VALUES (74, 13, 'corrected', 'ATO', 1772544900000, NULL, false, NULL, 3, 'SIB 1772544900000 None False');
INSERT INTO public.episodes VALUES (75, 13, 'retracted', 'SIB', 1772545000000, NULL, false, 1772546400000, 4, 'SIB 1772545000000 None False');
INSERT INTO public.episodes VALUES (76, 13, 'e10', 'SIB', 1772546390000, NULL, false, NULL, 5, 'SIB 1772546390000 None False');
INSERT INTO public.episodes VALUES (77, 13, 'e11', 'SIB', 1772546392000, NULL, false, NULL, 6, 'SIB 1772546392000 None False');
INSERT INTO public.episodes VALUES (78, 13, 'e12', 'SIB', 1772546394000, NULL, false, NULL, 7, 'SIB 1772546394000 None False');
INSERT INTO public.episodes VALUES (79, 13, 'e13', 'SIB', 1772546396000, NULL, false, NULL, 8, 'SIB 1772546396000 None False');
INSERT INTO public.episodes VALUES (80, 13, 'e14', 'SIB', 1772546398000, NULL, false, NULL, 9, 'SIB 1772546398000 None False');
INSERT INTO public.episodes VALUES (81, 13, 'e15', 'SIB', 1772546400000, NULL, false, NULL, 10, 'SIB 1772546400000 None False');
INSERT INTO public.imports VALUES (1, 1772460000000, 'admin', '{"sessions": 9, "episodes": 64, "ward": "main", "files": ["past.csv"]}', NULL);
INSERT INTO public.imports VALUES (2, 1772460000000, 'admin', '{"sessions": 1, "episodes": 2, "ward": "main", "files": ["past.csv"]}', NULL);
INSERT INTO public.jobs VALUES (1, '247a8333-f7b0-47d2-8da8-056c3d15eef7', 'report', '{"ward": "main", "model_id": null, "compare": "quick", "holdout": "patients", "budget_per_hour": 0.5}', 'queued', 0, 0, NULL, 1772546400000, 'admin', NULL, NULL, false, NULL, NULL);
INSERT INTO public.login_attempts VALUES ('171859c3f82649743b5ac385f720af7c53615b482b4600d659b6f50813bf5c2a', 5, 1772460000000);
INSERT INTO public.logins VALUES ('74de3b084d19aeabfabc511c8ac5c8f8dad320852681d5b84474c4edfa48e82c', 4, NULL);
INSERT INTO public.models VALUES (1, 'published', 'exp', 'published', 1772460000000, 'wardcast', NULL, NULL, NULL, '{"parameters": {"mu": {"mean": 0.02022914194024259, "sd": 0.0003412098234698199, "q05": 0.019631047707356464, "median": 0.020323071623217167, "q95": 0.020575080690043324}, "alpha": {"mean": 0.8975037409403273, "sd": 0.015045377890812638, "q05": 0.876367703353989, "median": 0.8975657100423099, "q95": 0.9200733883598617}, "beta": {"mean": 0.3592659754962106, "sd": 0.014022164046768884, "q05": 0.33618561419825227, "median": 0.3603784750166223, "q95": 0.3776767229584972}}}', NULL, '\x504b03042d000000000000002100353a9772ffffffffffffffff0a0014006865616465722e6e707901001000ba00000000000000ba00000000000000934e554d5059010076007b276465736372273a20277c7531272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202835382c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a7b2276657273696f6e223a20312c202266616d696c79223a2022657870222c2022636861696e73223a20312c20226c6162656c73223a207b7d7d504b03042d0000000000000021000352ca01ffffffffffffffff0c00140064726177732e6d752e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200aa2fdd6b56bd5933f208b762d1331943fc809c3bcb45e943fdf782d65fe7d943f79b48ec61196943f244af733c3a9943f4801ebc77eba943fced1365416c9943f90fe972b0ed6943f38aa7f4dbfe1943fde1b348d68ec943f35bb0af937f6943fd971465e50ff943f6af3c0b2cc07953fcca4a349c20f953f9b2ee74d4217953f504b03042d000000000000002100504a777dffffffffffffffff0f00140064726177732e616c7068612e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a956d2e26e375ec3f4c1c7c941362ed3f931f8d111ec0ec3fcdba005a353dec3fc32d8128f610ed3f5743c5c4a694ec3f7ad3ce04a2c2eb3f2e513035b5ddec3f6fc541a1db64ec3faf80faff7f3fed3f13031c6199b1ec3f5c9142096523ec3fabf6c8bd45feec3fc1fd522f7885ec3f5522023fbc9eed3f24c789b989ceec3f504b03042d000000000000002100f80b8e83ffffffffffffffff0e00140064726177732e626574612e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a08424fdf7949d63f7a0d1eca3219d73f04edabffebcdd73f318e8a02d5a5d53fdbad0272d8d7d63f0bc390a1d986d73f69184b74e58bd83f5b9edf7f4d8dd63ff987afeeb646d73fd2b36c80d70bd83f8434d3077529d63f446d12f8ae07d73ffbef06fc32b9d73f1054bea2c31ed53f5a6e7550a3c4d63f97f9aa6bcc74d73f504b01022d032d000000000000002100353a9772ba000000ba0000000a00000000000000000000008001000000006865616465722e6e7079504b01022d032d0000000000000021000352ca0100010000000100000c00000000000000000000008001f600000064726177732e6d752e6e7079504b01022d032d000000000000002100504a777d00010000000100000f000000000000000000000080013402000064726177732e616c7068612e6e7079504b01022d032d000000000000002100f80b8e8300010000000100000e000000000000000000000080017503000064726177732e626574612e6e7079504b05060000000004000400eb000000b50400000000');
INSERT INTO public.models VALUES (2, 'failed', 'exp2', 'fitted', 1772460000000, 'test', 'the fit did not converge', NULL, NULL, '{}', NULL, NULL);
INSERT INTO public.models VALUES (3, 'personal', 'personal', 'fitted', 1772460000000, 'test', NULL, 0, NULL, '{"parameters": {"mu": {"mean": 0.11591585081833874, "sd": 0.06308148003550884, "q05": 0.048113507388447496, "median": 0.10236125121601866, "q95": 0.2499356934814462}, "alpha": {"mean": 0.644229911337594, "sd": 0.17917235227649203, "q05": 0.30835466993661736, "median": 0.7016025765573743, "q95": 0.8198721659927047}, "fast_share": {"mean": 0.5548567101448341, "sd": 0.1849415281119607, "q05": 0.2873724163372195, "median": 0.5960070919697322, "q95": 0.8220219161171225}, "beta0": {"mean": 0.6195453286304917, "sd": 0.35063622348531065, "q05": 0.21948302973177267, "median": 0.613833942265096, "q95": 1.023703083259143}, "beta1": {"mean": 0.08159266899814033, "sd": 0.07070770276875589, "q05": 0.009257954299207682, "median": 0.05590631507405939, "q95": 0.20938376893413402}, "sd_baseline": {"mean": 0.5141024543955461, "sd": 0.39020285505927765, "q05": 0.04996009774997098, "median": 0.4696339099023654, "q95": 1.2351730009931812}, "sd_excitation": {"mean": 1.1670621467350628, "sd": 0.5614359820888684, "q05": 0.487318054632838, "median": 1.0428642069700333, "q95": 1.9684312159687547}, "correlation": {"mean": 0.2912884233407145, "sd": 0.4479220081155578, "q05": -0.37929769581751177, "median": 0.4443575815799592, "q95": 0.7855886899069291}, "sd_session": {"mean": 0.33469731815698384, "sd": 0.1421056780052776, "q05": 0.14346043243975543, "median": 0.3428893055360065, "q95": 0.5548978812305716}}}', '[3, 4, 9, 5, 6, 1, 7, 2, 8]', '\x504b03042d000000000000002100f59fc757ffffffffffffffff0a0014006865616465722e6e7079010010005a020000000000005a02000000000000934e554d5059010076007b276465736372273a20277c7531272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a20283437342c292c207d202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a7b2276657273696f6e223a20312c202266616d696c79223a2022706572736f6e616c222c2022636861696e73223a20312c20226c6162656c73223a207b2270617469656e74223a205b22503031222c2022503032222c20225c7530306463203033225d2c202273657373696f6e223a205b2236333834616434332d643139392d353065322d393230392d646263353162373530396439222c202236373361613065362d313032372d353138382d623235312d616636643064376364653238222c202233623131663135322d333064392d356565352d626135352d633539353865613263346261222c202232653933393435312d366665352d356162362d393163322d663363323864383933303363222c202232663130346636382d623366612d356366322d393766652d303634626364313836666164222c202232613232656365392d356534662d353532382d393361622d363535653764643833323731222c202236626639613031332d643030642d353839622d616438302d613064643331336466366436222c202262373731353161322d333438332d353766652d393733342d616336626362653638336436222c202266306365303532642d383333322d353333662d623366372d303430646661633866366236225d7d7d504b03042d000000000000002100c2e8bcfbffffffffffffffff0c00140064726177732e6d752e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a991ccf08dc0fb43f4aa4ef65a5efc03f71da49ee5fa4a83f6c29ea920ab6b43f8554f04464eebb3fa88e197cd0a9c13f485279798c4bc43f9c1df3318554cf3f18ef4e497b6bac3f506fae5201fdd03f8eeaf7da359ca83f9fa1a6d307f6bf3f7b5318ec098dba3f4df9fb2b0678b53f09fdb7d16c02b53f72199bb8a7dbb93f504b03042d000000000000002100c6411536ffffffffffffffff0f00140064726177732e616c7068612e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a207024904f2fe43fed58905775c8e63f9e48fb5096c3ca3f8e45590f9f2fea3f22c402836e60dc3f5a84993fd6afe63fb6c7a9ecab3fe23f950b282e1c11e83f7217ad3e3837e63fe13b91657caee33fc9df6bbccf2dea3f5ce626ea2ddad53fca483b9be812e83f2a9fdf07b562ea3fb119d398baa8e33f0d50b4076eb0e93f504b03042d000000000000002100941bcf46ffffffffffffffff1400140064726177732e666173745f73686172652e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a03e8e32e0af8e93fa5abe0fca458d13f7ed4969709d2d73f3f5305b2aaa0e53fe587c48a5547dc3fe4696a899b6dd93f5dbb13c856cee33ff97727708f50e43f0e3d77228891d63f6d7b007490e5e23fca42e5abd9e1df3fe6057d12e54feb3fc37d481c996ee63f11b2c3c9d472e83f0d10b00988bdd23f1ef00b7a6a3fe33f504b03042d000000000000002100cc91ed23ffffffffffffffff0f00140064726177732e62657461302e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a9a888c121168e43f7cf906c8f03eea3f46eecfc3f025fa3f06b7c07328fdd93f0eda64dbf4fddc3f5e069a6190becc3fc31aa5406324ca3f8c44da7eee3bd13fa3203c8ea70ee73f7004a405bac3d03f025107daadf6e83f13c0579d091eea3f7b01525322ece73f1ad7608e350fe23f92759367540ce93fea7a4016fde0e23f504b03042d00000000000000210009687a14ffffffffffffffff0f00140064726177732e62657461312e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a4de228cfc2c2ab3f0976240997edca3f412b7c5fcba2c83f8d435f7cbe7cad3fe7b2613b9012a63f3a95656576b3953f91730adca122953faa4afe4ec766833f7d46e0cc40c2ca3f1eda98180b23aa3fc435aab02d0dbe3fc612f1355629903f9cd9317100a3813f10ebb6a6d3fbc03fd8eeb1d5a500b43fdd4da02ab96db53f504b03042d000000000000002100652f194dffffffffffffffff1500140064726177732e73645f626173656c696e652e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a702f2e686949c53fd74359abaaeadd3ffe7335ff7b90e83f7a83b61a4c32de3f34b858e1302fe53f642171b020d0da3f1c39aebeb445f63ffc0a91b4de1aec3f6935cc94063bd63f31d71e701fedf23f36b0337cc3aede3fd02ad8148e03ae3f632614119237ac3f47e64a9cc4aaa13f5ce538aa02c6d43ff6f912271199e03f504b03042d000000000000002100c627dc2bffffffffffffffff1700140064726177732e73645f65786369746174696f6e2e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a2aa7302bc095e73fce7f6c8b6722fa3f16bcd227bd6af13fd65edcbe2733e93f8c442134cfe8ef3f1ce7c3440e33e43f0d7f9452cc00f53f30581a4f8a690440cc61caaa8988de3fc0d4a10ac9c5fa3f855015e134e5ea3f7d3389dd1c68df3f5df8eacb8305f73faaadaec49062fc3f0c7c19813346ea3f7621b7f471b1f63f504b03042d000000000000002100f2dfac24ffffffffffffffff1500140064726177732e636f7272656c6174696f6e2e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a54acc5dfd0d0de3fc9ac81c8aa01e63f1aeceda13792eb3fc867d54699cbcabfe389cbecf738ca3fe596252c8fb2e33f9bb279ff5220e53f511912eeaf76e03f952af93edf8cd3bf737672af83f79e3faf8edb2acad1e63fe51e89b0e40fda3fef3f08d18439e3bf503ca45b3c0ccbbf260d726abe01aa3fe80591fafb53e83f504b03042d00000000000000210006feca57ffffffffffffffff1400140064726177732e73645f73657373696f6e2e6e70790100100000010000000000000001000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c292c207d20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a78fbe328c7a3d53f2c1eb348b09bd33f860c88643ef5cc3f0db8ba4fc487b23fe532d3efa8f3e43fbf74d2cf0440d63f9e25cff413b1e03fd3b503fbfe30db3f056102ed6a6fcd3f24f6f1833209db3f86bc710e4165c53f161807bb5283ca3f0827a488acccd83f8de309f008ddd13fd8cb0ec4b29eda3f561f5b66c5a6d63f504b03042d000000000000002100f330a45effffffffffffffff1400140064726177732e70617469656e745f6d752e6e70790100100000020000000000000002000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c2033292c207d2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a304084d750e0b53fc5a56412e5edb63f2ef57df5cf1dbb3f09144f164b97bf3f0492898a0a80b53f5833367a7c05bd3f26a58123c81faf3f83458d08306cb03fe05006230b59c03fc8e548e52dbfb33f7a172e437ef9b73f287b950bb32ab53f38c50c9fb9dcc13f5ab306c117acbb3fce254527b3f5c93fc4bd07f987f3bf3faaff829b1c18c63f33c0cd805af5c23f2104e1ba28ceb93f1ed64bfbb03caf3fd845c46edcfac83f6d169ac26376c13f1a4abdb76b7ab53fed15df466122c63fb77e1cc97741ab3f50ce9c52da74bc3fe6190105ba95b43f82e1396c9ec0c93f86d82aeb3c96b23f32272828640bbb3f566deb5e0610b33f68851f65a26ba63fe1ff45cf5fa0ac3f98409bf0152cbf3f963c3b5e33f5bf3fa70f9e90aebdc03f0a6f1bd473b5ba3f445379df7087bb3f0e1c084ef269ba3f60481e29d2e1b43f037ba59cf85bb43f3669619010e1b53f2be130731964c03f83176cc6e76cc33fea0679d8ce6db63f5c1ffea0d926bb3f4a58cd42acd5b03f3985fb2d3f6ab23f504b03042d00000000000000210067831553ffffffffffffffff1700140064726177732e70617469656e745f616c7068612e6e70790100100000020000000000000002000000000000934e554d5059010076007b276465736372273a20273c6638272c2027666f727472616e5f6f72646572273a2046616c73652c20277368617065273a202831362c2033292c207d2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200a61a7917cbc21e13fec8e28cc3a97e83fcc61d48c3766e73fc3de6c8fce71e23fbdc80479045bd13fc4110f6268e0e83f357a9990173bce3f8f99efbf27ecd63f24f625519242e23f0f6b5cf4d695e83f63a8dc58493fe73f38a234d6f154eb3fd3f654cffa1dda3fb27e37b38b11d53f61736e634e97e83fdf71aa933f9ce23fdaf9dfeee185e73f0e5ffd1bb4d3e73f4f9e4aec1022e63f55206d581206d93fea1c0b5579eee93f38580249578fd23fd120eefa7cc5e63f081864186110ed3fd468e4c058c2e63f2e8f47abe6cad93f6984f7fc3a25e73f5fbccb0d57b3d63f85d364bf0970da3f8913ae8015e4ec3fc8d727b3c577e53ff456e4ec4289e83fe619890fa270ea3f76e0424144b3d33f41597f194c4ace3f5b512d02b342de3fb103efbe309de73f5007f083882edb3f952ff9969e03e83f298dbbc615f3d53f798676f2669ee43f3ae6d89f0375eb3f4b7741631ff9e13f15ac8651d0f0e13f992f5e252060ea3f80289383bfafe53f04e8da540d87e23f674df3ca061ce63f504b01022d032d000000000000002100f59fc7575a0200005a0200000a00000000000000000000008001000000006865616465722e6e7079504b01022d032d000000000000002100c2e8bcfb00010000000100000c000000000000000000000080019602000064726177732e6d752e6e7079504b01022d032d000000000000002100c641153600010000000100000f00000000000000000000008001d403000064726177732e616c7068612e6e7079504b01022d032d000000000000002100941bcf46000100000001000014000000000000000000000080011505000064726177732e666173745f73686172652e6e7079504b01022d032d000000000000002100cc91ed2300010000000100000f000000000000000000000080015b06000064726177732e62657461302e6e7079504b01022d032d00000000000000210009687a1400010000000100000f000000000000000000000080019c07000064726177732e62657461312e6e7079504b01022d032d000000000000002100652f194d00010000000100001500000000000000000000008001dd08000064726177732e73645f626173656c696e652e6e7079504b01022d032d000000000000002100c627dc2b00010000000100001700000000000000000000008001240a000064726177732e73645f65786369746174696f6e2e6e7079504b01022d032d000000000000002100f2dfac24000100000001000015000000000000000000000080016d0b000064726177732e636f7272656c6174696f6e2e6e7079504b01022d032d00000000000000210006feca5700010000000100001400000000000000000000008001b40c000064726177732e73645f73657373696f6e2e6e7079504b01022d032d000000000000002100f330a45e00020000000200001400000000000000000000008001fa0d000064726177732e70617469656e745f6d752e6e7079504b01022d032d00000000000000210067831553000200000002000017000000000000000000000080014010000064726177732e70617469656e745f616c7068612e6e7079504b0506000000000c000c00ff020000891200000000');
INSERT INTO public.patient_policies VALUES ('main', 'P02', '{"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}');
INSERT INTO public.refresh_schedule VALUES (1, '{"enabled": true, "time": "02:00", "timezone": "Europe/Oslo", "family": null}', 1772586000000);
INSERT INTO public.replaced_sessions VALUES (1, 2, 1769936400000, true, 1769938200000, 1);
INSERT INTO public.reports VALUES ('247a8333-f7b0-47d2-8da8-056c3d15eef7', 'main', NULL);
INSERT INTO public.sessions VALUES (2, 'b77151a2-3483-57fe-9734-ac6bcbe683d6', 's3', 'P01', 'main', 1770109200000, true, 1770111000000, false, 1, NULL, NULL, 0, 0, 1770110873590, 5, 0);
INSERT INTO public.sessions VALUES (3, '6384ad43-d199-50e2-9209-dbc51b7509d9', 's5', 'P01', 'main', 946684860000, false, 946686660000, false, 1, NULL, NULL, 0, 0, 946686507100, 3, 0);
INSERT INTO public.sessions VALUES (4, '673aa0e6-1027-5188-b251-af6d0d7cde28', 's1', 'P02', 'main', 946684860000, false, 946686660000, false, 1, NULL, NULL, 0, 0, 946686511760, 6, 0);
INSERT INTO public.sessions VALUES (5, '2e939451-6fe5-5ab6-91c2-f3c28d89303c', 's3', 'P02', 'main', 946686720000, false, 946688520000, false, 1, NULL, NULL, 0, 0, 946687830810, 3, 0);
INSERT INTO public.sessions VALUES (6, '2f104f68-b3fa-5cf2-97fe-064bcd186fad', 's5', 'P02', 'main', 946688580000, false, 946690380000, false, 1, NULL, NULL, 0, 0, 946689842950, 5, 0);
INSERT INTO public.sessions VALUES (7, '6bf9a013-d00d-589b-ad80-a0dd313df6d6', 's1', 'Ü 03', 'main', 1769936400000, true, 1769938200000, false, 1, NULL, NULL, 0, 0, 1769938197150, 7, 0);
INSERT INTO public.sessions VALUES (8, 'f0ce052d-8332-533f-b3f7-040dfac8f6b6', 's3', 'Ü 03', 'main', 1770109200000, true, 1770111000000, false, 1, NULL, NULL, 0, 0, 1770110947060, 25, 0);
INSERT INTO public.sessions VALUES (9, '3b11f152-30d9-5ee5-ba55-c5958ea2c4ba', 's5', 'Ü 03', 'main', 946684860000, false, 946686660000, false, 1, NULL, NULL, 0, 0, 946686527710, 3, 0);
INSERT INTO public.sessions VALUES (1, '2a22ece9-5e4f-5528-93ab-655e7dd83271', 's1', 'P01', 'main', 1769936400000, true, 1769937900000, false, 1, NULL, NULL, 1, 1, 1769936440000, 2, 0);
INSERT INTO public.sessions VALUES (10, '8d723104-f773-43c1-b458-a748e9bb17bc', '8d723104-f773-43c1-b458-a748e9bb17bc', 'P02', 'main', 1772458800000, true, 1772460000000, false, NULL, 1772460000000, NULL, 6, 0, 1772460000000, 6, 0);
INSERT INTO public.sessions VALUES (11, 'a0116be5-ab0c-4681-88f8-e3d0d3290a4c', 'a0116be5-ab0c-4681-88f8-e3d0d3290a4c', 'E01', 'east', 1772544600000, true, NULL, false, NULL, 1772546400000, 1772546460000, 1, 0, 1772545500000, 1, 1);
INSERT INTO public.sessions VALUES (12, 'd3fbf47a-7e5b-4e7f-9ca5-499d004ae545', 'd3fbf47a-7e5b-4e7f-9ca5-499d004ae545', 'T01', 'main', 1772546100000, true, NULL, false, NULL, 1772546400000, 1772546460000, 0, 0, NULL, 0, 0);
INSERT INTO public.sessions VALUES (13, 'baf3897a-3e70-416a-9548-5822de1b372a', 'baf3897a-3e70-416a-9548-5822de1b372a', 'P01', 'main', 1772544600000, true, NULL, false, NULL, 1772546400000, 1772546460000, 10, 4, 1772546400000, 8, 0);
INSERT INTO public.setup_codes VALUES ('86d7b1ad7a81cd420bc3845e859acb374aba0a7ad5dc6d25835000cf6e90b068');
INSERT INTO public.ward_counters VALUES ('main', 4);
INSERT INTO public.wards VALUES ('east', 'east', NULL);
INSERT INTO public.wards VALUES ('main', 'main', '{"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 600.0}');
INSERT INTO public.webhook_deliveries VALUES (1, 'msg_eb2083e6ce164dba8ff18e0242af9fc3', 1, 'alert.raised', 1, '85776e9a-dd84-439e-b154-5a137a1d5006', true, 'delivered', 1, 1772460000000, NULL, 1772463600000, NULL, 1772460000000, NULL);
INSERT INTO public.webhook_deliveries VALUES (2, 'msg_17e0aa3c03984ca8aa7e9d498c778ea6', 1, 'alert.acknowledged', 2, '85776e9a-dd84-439e-b154-5a137a1d5006', false, 'delivered', 1, 1772460000000, NULL, 1772463600000, NULL, 1772460000000, NULL);
INSERT INTO public.webhook_deliveries VALUES (3, 'msg_b5d32b1666194cb1971037d1b83e90ec', 1, 'alert.resolved', 3, '85776e9a-dd84-439e-b154-5a137a1d5006', false, 'delivered', 1, 1772460000000, NULL, 1772463600000, NULL, 1772460000000, NULL);
INSERT INTO public.webhook_deliveries VALUES (4, 'msg_38c1962e9148424faac1c14f30e9c5cc', 1, 'alert.raised', 4, '101fbccc-ded7-43e8-b421-eaeb534097ca', true, 'pending', 1, 1772546400000, 1772546402000, 1772550000000, NULL, NULL, 'the receiver answered 503');
INSERT INTO public.webhooks VALUES (1, 'main', 'high', 'http://receiver.invalid/hook', 'pager', 'whsec_V1jeeB7zT4/0jccZhxGSWqLiJW9VRPJQuRZjnL/J8qM=', false, NULL, 1772460000000, 1, 1772460000000, 1772546400000, 'the receiver answered 503');
INSERT INTO public.workers VALUES ('1759edc3-72ae-4244-8b01-63c1cd9d2b7d', 1772546400000);
SELECT pg_catalog.setval('public.accounts_id_seq', 4, true);
SELECT pg_catalog.setval('public.alerts_key_seq', 2, true);
SELECT pg_catalog.setval('public.audit_log_id_seq', 44, true);
SELECT pg_catalog.setval('public.episodes_key_seq', 81, true);
SELECT pg_catalog.setval('public.imports_id_seq', 2, true);
SELECT pg_catalog.setval('public.jobs_key_seq', 1, true);
SELECT pg_catalog.setval('public.models_key_seq', 3, true);
SELECT pg_catalog.setval('public.sessions_key_seq', 13, true);
SELECT pg_catalog.setval('public.webhook_deliveries_key_seq', 4, true);
SELECT pg_catalog.setval('public.webhooks_id_seq', 1, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT pk_accounts PRIMARY KEY (id);
ALTER TABLE ONLY public.active_model
    ADD CONSTRAINT pk_active_model PRIMARY KEY (slot);
ALTER TABLE ONLY public.alert_events
    ADD CONSTRAINT pk_alert_events PRIMARY KEY (ward, seq);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT pk_alerts PRIMARY KEY (key);
ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT pk_audit_log PRIMARY KEY (id);
ALTER TABLE ONLY public.episodes
    ADD CONSTRAINT pk_episodes PRIMARY KEY (key);
ALTER TABLE ONLY public.imports
    ADD CONSTRAINT pk_imports PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (key);
ALTER TABLE ONLY public.login_attempts
    ADD CONSTRAINT pk_login_attempts PRIMARY KEY (name_hash);
ALTER TABLE ONLY public.logins
    ADD CONSTRAINT pk_logins PRIMARY KEY (cookie_hash);
ALTER TABLE ONLY public.models
    ADD CONSTRAINT pk_models PRIMARY KEY (key);
ALTER TABLE ONLY public.patient_policies
    ADD CONSTRAINT pk_patient_policies PRIMARY KEY (ward, patient_id);
ALTER TABLE ONLY public.refresh_schedule
    ADD CONSTRAINT pk_refresh_schedule PRIMARY KEY (slot);
ALTER TABLE ONLY public.replaced_sessions
    ADD CONSTRAINT pk_replaced_sessions PRIMARY KEY (session_key, import_id);
ALTER TABLE ONLY public.reports
    ADD CONSTRAINT pk_reports PRIMARY KEY (job_id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT pk_sessions PRIMARY KEY (key);
ALTER TABLE ONLY public.setup_codes
    ADD CONSTRAINT pk_setup_codes PRIMARY KEY (code_hash);
ALTER TABLE ONLY public.ward_counters
    ADD CONSTRAINT pk_ward_counters PRIMARY KEY (ward);
ALTER TABLE ONLY public.wards
    ADD CONSTRAINT pk_wards PRIMARY KEY (id);
ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT pk_webhook_deliveries PRIMARY KEY (key);
ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT pk_webhooks PRIMARY KEY (id);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT pk_workers PRIMARY KEY (id);
ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT uq_accounts_secret_hash UNIQUE (secret_hash);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT uq_alerts_id UNIQUE (id);
ALTER TABLE ONLY public.episodes
    ADD CONSTRAINT uq_episodes_session_key_id UNIQUE (session_key, id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_id UNIQUE (id);
ALTER TABLE ONLY public.models
    ADD CONSTRAINT uq_models_id UNIQUE (id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT uq_sessions_id UNIQUE (id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT uq_sessions_patient_id_name UNIQUE (patient_id, name);
ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT uq_webhook_deliveries_id UNIQUE (id);
CREATE INDEX ix_alert_events_alert_id ON public.alert_events USING btree (alert_id);
CREATE INDEX ix_alerts_session_key ON public.alerts USING btree (session_key);
CREATE INDEX ix_episodes_session_key_revision ON public.episodes USING btree (session_key, revision);
CREATE INDEX ix_jobs_state ON public.jobs USING btree (state);
CREATE INDEX ix_sessions_import_id ON public.sessions USING btree (import_id);
CREATE INDEX ix_sessions_next_check_at ON public.sessions USING btree (next_check_at);
CREATE INDEX ix_sessions_ward_ended_at ON public.sessions USING btree (ward, ended_at);
CREATE INDEX ix_webhook_deliveries_state_next_attempt_at ON public.webhook_deliveries USING btree (state, next_attempt_at);
CREATE INDEX ix_webhook_deliveries_webhook_id_alert_id ON public.webhook_deliveries USING btree (webhook_id, alert_id);
CREATE UNIQUE INDEX uq_accounts_user_name ON public.accounts USING btree (name) WHERE ((kind = 'user'::text) AND (revoked_at IS NULL));
CREATE UNIQUE INDEX uq_alerts_unresolved ON public.alerts USING btree (session_key, kind) WHERE (resolved_at IS NULL);
CREATE UNIQUE INDEX uq_sessions_open_patient ON public.sessions USING btree (patient_id) WHERE (ended_at IS NULL);
CREATE TRIGGER audit_log_no_delete BEFORE DELETE OR TRUNCATE ON public.audit_log FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_audit_change();
CREATE TRIGGER audit_log_no_rewrite BEFORE UPDATE ON public.audit_log FOR EACH ROW WHEN (((new.patient_id IS NOT NULL) OR (new.subject IS NOT NULL) OR (new.detail IS NOT NULL) OR (new.id IS DISTINCT FROM old.id) OR (new.at IS DISTINCT FROM old.at) OR (new.actor IS DISTINCT FROM old.actor) OR (new.account_id IS DISTINCT FROM old.account_id) OR (new.action IS DISTINCT FROM old.action) OR (new.ward IS DISTINCT FROM old.ward))) EXECUTE FUNCTION public.refuse_audit_change();
ALTER TABLE ONLY public.active_model
    ADD CONSTRAINT fk_active_model_model_id FOREIGN KEY (model_id) REFERENCES public.models(id);
ALTER TABLE ONLY public.alert_events
    ADD CONSTRAINT fk_alert_events_ward FOREIGN KEY (ward) REFERENCES public.wards(id);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT fk_alerts_session_key FOREIGN KEY (session_key) REFERENCES public.sessions(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.episodes
    ADD CONSTRAINT fk_episodes_session_key FOREIGN KEY (session_key) REFERENCES public.sessions(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.logins
    ADD CONSTRAINT fk_logins_account_id FOREIGN KEY (account_id) REFERENCES public.accounts(id);
ALTER TABLE ONLY public.patient_policies
    ADD CONSTRAINT fk_patient_policies_ward FOREIGN KEY (ward) REFERENCES public.wards(id);
ALTER TABLE ONLY public.replaced_sessions
    ADD CONSTRAINT fk_replaced_sessions_import_id FOREIGN KEY (import_id) REFERENCES public.imports(id);
ALTER TABLE ONLY public.replaced_sessions
    ADD CONSTRAINT fk_replaced_sessions_session_key FOREIGN KEY (session_key) REFERENCES public.sessions(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.reports
    ADD CONSTRAINT fk_reports_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.reports
    ADD CONSTRAINT fk_reports_ward FOREIGN KEY (ward) REFERENCES public.wards(id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT fk_sessions_import_id FOREIGN KEY (import_id) REFERENCES public.imports(id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT fk_sessions_ward FOREIGN KEY (ward) REFERENCES public.wards(id);
ALTER TABLE ONLY public.ward_counters
    ADD CONSTRAINT fk_ward_counters_ward FOREIGN KEY (ward) REFERENCES public.wards(id);
ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT fk_webhook_deliveries_webhook_id FOREIGN KEY (webhook_id) REFERENCES public.webhooks(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT fk_webhooks_ward FOREIGN KEY (ward) REFERENCES public.wards(id);
