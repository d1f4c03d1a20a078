BEGIN TRANSACTION;
CREATE TABLE accounts (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	kind TEXT NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	wards JSON NOT NULL, 
	secret_hash TEXT NOT NULL, 
	created_at BIGINT NOT NULL, 
	revoked_at BIGINT, 
	CONSTRAINT uq_accounts_secret_hash UNIQUE (secret_hash)
);
INSERT INTO "accounts" VALUES(1,'token','admin','admin','[]','1c08aa7112ddaa04c733ae26708d3cbfd31265ed7b9e31acb2936780ce5769a7',1772460000000,NULL);
INSERT INTO "accounts" VALUES(2,'token','old display','viewer','["east"]','462bffbb7c0c229a1374c225793130cceb6187e9bf3176edbd17bf093eebfe19',1772460000000,1772460000000);
INSERT INTO "accounts" VALUES(3,'user','åse','clinician','["east", "main"]','$argon2id$v=19$m=65536,t=3,p=4$0Bne7TBqGCRFN8imgY6PLA$NNLqjIWGRWW+iPW73cbp81jSu1HnWQp56n2aYMP7D1Y',1772460000000,NULL);
INSERT INTO "accounts" VALUES(4,'token','day room tablet','observer','["main"]','661d47061b91cbf534f52ef7388bb9d7c6db5403623ad20103c3774c35019e33',1772460000000,NULL);
CREATE TABLE active_model (
	slot INTEGER NOT NULL, 
	model_id TEXT NOT NULL, 
	activated_at BIGINT NOT NULL, 
	CONSTRAINT pk_active_model PRIMARY KEY (slot), 
	CONSTRAINT ck_active_model_one_row CHECK (slot = 1), 
	CONSTRAINT fk_active_model_model_id FOREIGN KEY(model_id) REFERENCES models (id)
);
INSERT INTO "active_model" VALUES(1,'personal',1772460000000);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0004');
CREATE TABLE alert_events (
	ward TEXT NOT NULL, 
	seq BIGINT NOT NULL, 
	alert_id TEXT NOT NULL, 
	type TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	at BIGINT NOT NULL, 
	alert JSON NOT NULL, 
	evidence JSON, 
	CONSTRAINT pk_alert_events PRIMARY KEY (ward, seq), 
	CONSTRAINT fk_alert_events_ward FOREIGN KEY(ward) REFERENCES wards (id)
);
INSERT INTO "alert_events" VALUES('main',1,'85776e9a-dd84-439e-b154-5a137a1d5006','alert.raised','risk',1772460000000,'{"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "open", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": null, "acknowledged_by": null, "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": true}','{"forecast": {"session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "at": "2026-03-02T14:00:00Z", "onsets": 6, "last_onset_at": "2026-03-02T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": false, "in_episode": false, "intensity_per_min": {"median": 1.4788782971632766, "mean": 1.547124475649285, "q05": 0.5264323629102614, "q95": 2.973029948496141}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6873986537356076, "mean": 0.656840350446259, "q05": 0.37867905195282403, "q95": 0.8592072750232144}, "count": {"median": 1, "mean": 1.4, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9516180125589306, "mean": 0.9350343722244608, "q05": 0.8296609910528825, "q95": 0.9862037600198262}, "count": {"median": 4, "mean": 4.855, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.9815268599025203, "mean": 0.9739865538989341, "q05": 0.9280791138529075, "q95": 0.9955785515383265}, "count": {"median": 6, "mean": 7.688, "q05": 1, "q25": 3, "q75": 10, "q95": 21, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9904998504489669, "mean": 0.9859314913263928, "q05": 0.9589266850681615, "q95": 0.9982000021570087}, "count": {"median": 8, "mean": 10.069, "q05": 1, "q25": 4, "q75": 13, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9947077350364155, "mean": 0.9914675217087309, "q05": 0.9728049142094675, "q95": 0.9992562877976429}, "count": {"median": 10, "mean": 12.121, "q05": 2, "q25": 5, "q75": 15, "q95": 31, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9968321730479299, "mean": 0.9944972566105796, "q05": 0.9812536533124707, "q95": 0.9996679706074763}, "count": {"median": 11, "mean": 14.061, "q05": 2, "q25": 7, "q75": 17, "q95": 36, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO "alert_events" VALUES('main',2,'85776e9a-dd84-439e-b154-5a137a1d5006','alert.acknowledged','acknowledged',1772460000000,'{"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "acknowledged", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": "2026-03-02T14:00:00Z", "acknowledged_by": "admin", "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": false}','{"forecast": {"session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "at": "2026-03-02T14:00:00Z", "onsets": 6, "last_onset_at": "2026-03-02T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": false, "in_episode": false, "intensity_per_min": {"median": 1.4788782971632766, "mean": 1.547124475649285, "q05": 0.5264323629102614, "q95": 2.973029948496141}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6873986537356076, "mean": 0.656840350446259, "q05": 0.37867905195282403, "q95": 0.8592072750232144}, "count": {"median": 1, "mean": 1.4, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9516180125589306, "mean": 0.9350343722244608, "q05": 0.8296609910528825, "q95": 0.9862037600198262}, "count": {"median": 4, "mean": 4.855, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.9815268599025203, "mean": 0.9739865538989341, "q05": 0.9280791138529075, "q95": 0.9955785515383265}, "count": {"median": 6, "mean": 7.688, "q05": 1, "q25": 3, "q75": 10, "q95": 21, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9904998504489669, "mean": 0.9859314913263928, "q05": 0.9589266850681615, "q95": 0.9982000021570087}, "count": {"median": 8, "mean": 10.069, "q05": 1, "q25": 4, "q75": 13, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9947077350364155, "mean": 0.9914675217087309, "q05": 0.9728049142094675, "q95": 0.9992562877976429}, "count": {"median": 10, "mean": 12.121, "q05": 2, "q25": 5, "q75": 15, "q95": 31, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9968321730479299, "mean": 0.9944972566105796, "q05": 0.9812536533124707, "q95": 0.9996679706074763}, "count": {"median": 11, "mean": 14.061, "q05": 2, "q25": 7, "q75": 17, "q95": 36, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO "alert_events" VALUES('main',3,'85776e9a-dd84-439e-b154-5a137a1d5006','alert.resolved','session_ended',1772460000000,'{"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "resolved", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": "2026-03-02T14:00:00Z", "acknowledged_by": "admin", "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": "2026-03-02T14:00:00Z", "resolution": "session_ended", "sounding": false}','{"forecast": {"session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "at": "2026-03-02T14:00:00Z", "onsets": 6, "last_onset_at": "2026-03-02T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": true, "in_episode": false, "intensity_per_min": {"median": 1.4788782971632766, "mean": 1.547124475649285, "q05": 0.5264323629102614, "q95": 2.973029948496141}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6873986537356076, "mean": 0.656840350446259, "q05": 0.37867905195282403, "q95": 0.8592072750232144}, "count": {"median": 1, "mean": 1.4, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9516180125589306, "mean": 0.9350343722244608, "q05": 0.8296609910528825, "q95": 0.9862037600198262}, "count": {"median": 4, "mean": 4.855, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.9815268599025203, "mean": 0.9739865538989341, "q05": 0.9280791138529075, "q95": 0.9955785515383265}, "count": {"median": 6, "mean": 7.688, "q05": 1, "q25": 3, "q75": 10, "q95": 21, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9904998504489669, "mean": 0.9859314913263928, "q05": 0.9589266850681615, "q95": 0.9982000021570087}, "count": {"median": 8, "mean": 10.069, "q05": 1, "q25": 4, "q75": 13, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9947077350364155, "mean": 0.9914675217087309, "q05": 0.9728049142094675, "q95": 0.9992562877976429}, "count": {"median": 10, "mean": 12.121, "q05": 2, "q25": 5, "q75": 15, "q95": 31, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9968321730479299, "mean": 0.9944972566105796, "q05": 0.9812536533124707, "q95": 0.9996679706074763}, "count": {"median": 11, "mean": 14.061, "q05": 2, "q25": 7, "q75": 17, "q95": 36, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO "alert_events" VALUES('main',4,'101fbccc-ded7-43e8-b421-eaeb534097ca','alert.raised','risk',1772546400000,'{"id": "101fbccc-ded7-43e8-b421-eaeb534097ca", "session_id": "baf3897a-3e70-416a-9548-5822de1b372a", "patient_id": "P01", "ward": "main", "kind": "risk", "level": "high", "state": "open", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (7 so far in this session).", "raised_at": "2026-03-03T14:00:00Z", "asked_at": "2026-03-03T14:00:00Z", "acknowledged_at": null, "acknowledged_by": null, "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": true}','{"forecast": {"session_id": "baf3897a-3e70-416a-9548-5822de1b372a", "at": "2026-03-03T14:00:00Z", "onsets": 7, "last_onset_at": "2026-03-03T14:00:00Z", "model": {"id": "personal", "family": "personal", "source": "fitted"}, "stale": false, "in_episode": false, "intensity_per_min": {"median": 1.446710270299374, "mean": 1.5122618146693192, "q05": 0.522327851139106, "q95": 2.89806741810116}, "horizons": [{"horizon_min": 1.0, "p_onset": {"median": 0.6778089828247174, "mean": 0.6504821007689663, "q05": 0.38053317199183173, "q95": 0.8539875322073115}, "count": {"median": 1, "mean": 1.368, "q05": 0, "q25": 0, "q75": 2, "q95": 4, "capped": false}, "p_behavior": null}, {"horizon_min": 5.0, "p_onset": {"median": 0.9497020298099748, "mean": 0.9338802790125403, "q05": 0.8326731425636862, "q95": 0.9850251023140077}, "count": {"median": 4, "mean": 4.739, "q05": 0, "q25": 2, "q75": 6, "q95": 13, "capped": false}, "p_behavior": null}, {"horizon_min": 10.0, "p_onset": {"median": 0.981182565522527, "mean": 0.9743570191334698, "q05": 0.9309829039808455, "q95": 0.9952144762222568}, "count": {"median": 6, "mean": 7.486, "q05": 1, "q25": 3, "q75": 10, "q95": 20, "capped": false}, "p_behavior": null}, {"horizon_min": 15.0, "p_onset": {"median": 0.9907323219735218, "mean": 0.9866695765452534, "q05": 0.9622682538871408, "q95": 0.9980019639276538}, "count": {"median": 8, "mean": 9.718, "q05": 1, "q25": 4, "q75": 12, "q95": 26, "capped": false}, "p_behavior": null}, {"horizon_min": 20.0, "p_onset": {"median": 0.9949775644147405, "mean": 0.9922398139986633, "q05": 0.9763347714593396, "q95": 0.9991963491457885}, "count": {"median": 9, "mean": 11.761, "q05": 2, "q25": 5, "q75": 15, "q95": 30, "capped": false}, "p_behavior": null}, {"horizon_min": 25.0, "p_onset": {"median": 0.9971114214565426, "mean": 0.9951949009912341, "q05": 0.9840948813337392, "q95": 0.999632359049439}, "count": {"median": 11, "mean": 13.604, "q05": 2, "q25": 7, "q75": 17, "q95": 34, "capped": false}, "p_behavior": null}]}, "model": {"id": "personal", "family": "personal", "source": "fitted"}, "policy": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 600.0}}');
CREATE TABLE alerts (
	"key" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id TEXT NOT NULL, 
	session_key BIGINT NOT NULL, 
	kind TEXT NOT NULL, 
	level TEXT NOT NULL, 
	state TEXT NOT NULL, 
	explanation TEXT NOT NULL, 
	raised_at BIGINT NOT NULL, 
	asked_at BIGINT NOT NULL, 
	below_since BIGINT, 
	acknowledged_at BIGINT, 
	acknowledged_by TEXT, 
	snoozed_until BIGINT, 
	snoozed_by TEXT, 
	snoozed_level TEXT, 
	escalated_at BIGINT, 
	resolved_at BIGINT, 
	resolution TEXT, 
	CONSTRAINT fk_alerts_session_key FOREIGN KEY(session_key) REFERENCES sessions ("key") ON DELETE CASCADE, 
	CONSTRAINT uq_alerts_id UNIQUE (id)
);
INSERT INTO "alerts" VALUES(1,'85776e9a-dd84-439e-b154-5a137a1d5006',10,'risk','high','resolved','The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).',1772460000000,1772460000000,NULL,1772460000000,'admin',NULL,NULL,NULL,NULL,1772460000000,'session_ended');
INSERT INTO "alerts" VALUES(2,'101fbccc-ded7-43e8-b421-eaeb534097ca',13,'risk','high','open','The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (7 so far in this session).',1772546400000,1772546400000,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE audit_log (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	at BIGINT NOT NULL, 
	actor TEXT NOT NULL, 
	account_id BIGINT, 
	action TEXT NOT NULL, 
	ward TEXT, 
	patient_id TEXT, 
	subject TEXT, 
	detail JSON
);
INSERT INTO "audit_log" VALUES(1,1772460000000,'wardcast',NULL,'model.stored',NULL,NULL,'published','{"source": "published", "error": null}');
INSERT INTO "audit_log" VALUES(2,1772460000000,'test',NULL,'token.created',NULL,NULL,'admin','{"id": 1, "role": "admin", "wards": []}');
INSERT INTO "audit_log" VALUES(3,1772460000000,'test',NULL,'ward.created','east',NULL,NULL,'{"name": "east"}');
INSERT INTO "audit_log" VALUES(4,1772460000000,'test',NULL,'token.created',NULL,NULL,'old display','{"id": 2, "role": "viewer", "wards": ["east"]}');
INSERT INTO "audit_log" VALUES(5,1772460000000,'admin',1,'token.revoked',NULL,NULL,'old display','{"id": 2}');
INSERT INTO "audit_log" VALUES(6,1772460000000,'admin',1,'user.created',NULL,NULL,'åse','{"id": 3, "role": "clinician", "wards": ["east", "main"]}');
INSERT INTO "audit_log" VALUES(7,1772460000000,'test',NULL,'token.created',NULL,NULL,'day room tablet','{"id": 4, "role": "observer", "wards": ["main"]}');
INSERT INTO "audit_log" VALUES(8,1772460000000,'day room tablet',4,'login.started',NULL,NULL,NULL,NULL);
INSERT INTO "audit_log" VALUES(9,1772460000000,'test',NULL,'token.changed',NULL,NULL,'admin','{"before": {"role": "admin", "wards": []}, "after": {"role": "clinician", "wards": ["main"]}}');
INSERT INTO "audit_log" VALUES(10,1772460000000,'test',NULL,'token.changed',NULL,NULL,'admin','{"before": {"role": "clinician", "wards": ["main"]}, "after": {"role": "admin", "wards": []}}');
INSERT INTO "audit_log" VALUES(11,1772460000000,'admin',1,'import.stored','main',NULL,'1','{"sessions": 9, "episodes": 64}');
INSERT INTO "audit_log" VALUES(12,1772460000000,'admin',1,'session.replaced','main','P01','2a22ece9-5e4f-5528-93ab-655e7dd83271','{"import": 2}');
INSERT INTO "audit_log" VALUES(13,1772460000000,'admin',1,'import.stored','main',NULL,'2','{"sessions": 1, "episodes": 2}');
INSERT INTO "audit_log" VALUES(14,1772460000000,'test',NULL,'model.stored',NULL,NULL,'failed','{"source": "fitted", "error": "the fit did not converge"}');
INSERT INTO "audit_log" VALUES(15,1772460000000,'test',NULL,'model.stored',NULL,NULL,'personal','{"source": "fitted", "error": null}');
INSERT INTO "audit_log" VALUES(16,1772460000000,'test',NULL,'model.activated',NULL,NULL,'personal','{"before": "published"}');
INSERT INTO "audit_log" VALUES(17,1772460000000,'admin',1,'webhook.created','main',NULL,'1','{"ward": "main", "level": "high", "name": "pager", "include_patient_id": false, "host": "127.0.0.1"}');
INSERT INTO "audit_log" VALUES(18,1772460000000,'admin',1,'policy.changed','main',NULL,NULL,'{"before": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60, "escalate_after_s": 120, "remind_after_s": 600, "unobserved_after_s": 90}, "after": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 600.0}}');
INSERT INTO "audit_log" VALUES(19,1772460000000,'admin',1,'policy.override_changed','main','P02',NULL,'{"before": null, "after": {"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}}');
INSERT INTO "audit_log" VALUES(20,1772460000000,'admin',1,'session.started','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"started_at": "2026-03-02T13:40:00Z"}');
INSERT INTO "audit_log" VALUES(21,1772460000000,'admin',1,'episode.recorded','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"episode": {"id": "e1", "behavior": "SIB", "at": "2026-03-02T13:59:50Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(22,1772460000000,'admin',1,'episode.recorded','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"episode": {"id": "e2", "behavior": "SIB", "at": "2026-03-02T13:59:52Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(23,1772460000000,'admin',1,'episode.recorded','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"episode": {"id": "e3", "behavior": "SIB", "at": "2026-03-02T13:59:54Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(24,1772460000000,'admin',1,'episode.recorded','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"episode": {"id": "e4", "behavior": "SIB", "at": "2026-03-02T13:59:56Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(25,1772460000000,'admin',1,'episode.recorded','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"episode": {"id": "e5", "behavior": "SIB", "at": "2026-03-02T13:59:58Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(26,1772460000000,'admin',1,'episode.recorded','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"episode": {"id": "e6", "behavior": "SIB", "at": "2026-03-02T14:00:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(27,1772460000000,'admin',1,'alert.acknowledged','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"alert": {"id": "85776e9a-dd84-439e-b154-5a137a1d5006", "session_id": "8d723104-f773-43c1-b458-a748e9bb17bc", "patient_id": "P02", "ward": "main", "kind": "risk", "level": "high", "state": "acknowledged", "explanation": "The chance of an onset in the next 5 min reached 95%, driven mainly by recent onsets (6 so far in this session).", "raised_at": "2026-03-02T14:00:00Z", "asked_at": "2026-03-02T14:00:00Z", "acknowledged_at": "2026-03-02T14:00:00Z", "acknowledged_by": "admin", "snoozed_until": null, "snoozed_by": null, "escalated_at": null, "resolved_at": null, "resolution": null, "sounding": false}}');
INSERT INTO "audit_log" VALUES(28,1772460000000,'admin',1,'session.ended','main','P02','8d723104-f773-43c1-b458-a748e9bb17bc','{"ended_at": "2026-03-02T14:00:00Z"}');
INSERT INTO "audit_log" VALUES(29,1772546400000,'admin',1,'session.started','east','E01','a0116be5-ab0c-4681-88f8-e3d0d3290a4c','{"started_at": "2026-03-03T13:30:00Z"}');
INSERT INTO "audit_log" VALUES(30,1772546400000,'admin',1,'episode.recorded','east','E01','a0116be5-ab0c-4681-88f8-e3d0d3290a4c','{"episode": {"id": "e7", "behavior": "ED", "at": "2026-03-03T13:45:00Z", "ended_at": null, "ongoing": true, "retracted": false}}');
INSERT INTO "audit_log" VALUES(31,1772546400000,'admin',1,'session.started','main','T01','d3fbf47a-7e5b-4e7f-9ca5-499d004ae545','{"started_at": "2026-03-03T13:55:00Z"}');
INSERT INTO "audit_log" VALUES(32,1772546400000,'admin',1,'session.started','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"started_at": "2026-03-03T13:30:00Z"}');
INSERT INTO "audit_log" VALUES(33,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "corrected", "behavior": "SIB", "at": "2026-03-03T13:35:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(34,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "retracted", "behavior": "SIB", "at": "2026-03-03T13:36:40Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(35,1772546400000,'admin',1,'episode.corrected','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"before": {"id": "corrected", "behavior": "SIB", "at": "2026-03-03T13:35:00Z", "ended_at": null, "ongoing": false, "retracted": false}, "after": {"id": "corrected", "behavior": "ATO", "at": "2026-03-03T13:35:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(36,1772546400000,'admin',1,'episode.retracted','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"before": {"id": "retracted", "behavior": "SIB", "at": "2026-03-03T13:36:40Z", "ended_at": null, "ongoing": false, "retracted": false}, "after": {"id": "retracted", "behavior": "SIB", "at": "2026-03-03T13:36:40Z", "ended_at": null, "ongoing": false, "retracted": true}}');
INSERT INTO "audit_log" VALUES(37,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "e10", "behavior": "SIB", "at": "2026-03-03T13:59:50Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(38,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "e11", "behavior": "SIB", "at": "2026-03-03T13:59:52Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(39,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "e12", "behavior": "SIB", "at": "2026-03-03T13:59:54Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(40,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "e13", "behavior": "SIB", "at": "2026-03-03T13:59:56Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(41,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "e14", "behavior": "SIB", "at": "2026-03-03T13:59:58Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(42,1772546400000,'admin',1,'episode.recorded','main','P01','baf3897a-3e70-416a-9548-5822de1b372a','{"episode": {"id": "e15", "behavior": "SIB", "at": "2026-03-03T14:00:00Z", "ended_at": null, "ongoing": false, "retracted": false}}');
INSERT INTO "audit_log" VALUES(43,1772546400000,'admin',1,'model.schedule_changed',NULL,NULL,NULL,'{"enabled": true, "time": "02:00", "timezone": "Europe/Oslo", "family": null}');
INSERT INTO "audit_log" VALUES(44,1772546400000,'admin',1,'job.report_queued',NULL,NULL,'247a8333-f7b0-47d2-8da8-056c3d15eef7','{"ward": "main", "model_id": null, "compare": "quick", "holdout": "patients", "budget_per_hour": 0.5}');
CREATE TABLE episodes (
	"key" INTEGER NOT NULL, 
	session_key BIGINT NOT NULL, 
	id TEXT NOT NULL, 
	behavior TEXT NOT NULL, 
	at BIGINT NOT NULL, 
	ended_at BIGINT, 
	ongoing BOOLEAN NOT NULL, 
	retracted_at BIGINT, 
	revision INTEGER NOT NULL, 
	as_posted TEXT, 
	CONSTRAINT pk_episodes PRIMARY KEY ("key"), 
	CONSTRAINT fk_episodes_session_key FOREIGN KEY(session_key) REFERENCES sessions ("key") ON DELETE CASCADE, 
	CONSTRAINT uq_episodes_session_key_id UNIQUE (session_key, id)
);
INSERT INTO "episodes" VALUES(1,1,'import1-1','ATO',1769937077680,1769937078680,0,1772460000000,1,NULL);
INSERT INTO "episodes" VALUES(2,1,'import1-2','ED',1769937082190,1769937083190,0,1772460000000,1,NULL);
INSERT INTO "episodes" VALUES(3,1,'import1-3','ED',1769937122700,1769937123700,0,1772460000000,1,NULL);
INSERT INTO "episodes" VALUES(4,1,'import1-4','ATO',1769937274590,1769937275590,0,1772460000000,1,NULL);
INSERT INTO "episodes" VALUES(5,1,'import1-5','ATO',1769937493240,1769937494240,0,1772460000000,1,NULL);
INSERT INTO "episodes" VALUES(6,1,'import1-6','ED',1769937843420,1769937844420,0,1772460000000,1,NULL);
INSERT INTO "episodes" VALUES(7,1,'import1-7','SIB',1769937992810,1769937993810,0,1772460000000,1,NULL);
INSERT INTO "episodes" VALUES(8,2,'import1-1','SIB',1770110056870,1770110057870,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(9,2,'import1-2','ATO',1770110085110,1770110086110,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(10,2,'import1-3','SIB',1770110220230,1770110221230,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(11,2,'import1-4','ATO',1770110416440,1770110417440,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(12,2,'import1-5','ATO',1770110873590,1770110874590,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(13,3,'import1-1','SIB',946685826910,946685827910,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(14,3,'import1-2','ATO',946686336480,946686337480,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(15,3,'import1-3','SIB',946686507100,946686508100,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(16,4,'import1-1','ED',946685053450,946685054450,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(17,4,'import1-2','ATO',946685280260,946685281260,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(18,4,'import1-3','ATO',946685565940,946685566940,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(19,4,'import1-4','ED',946685655870,946685656870,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(20,4,'import1-5','SIB',946686437580,946686438580,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(21,4,'import1-6','SIB',946686511760,946686512760,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(22,5,'import1-1','ED',946686834080,946686835080,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(23,5,'import1-2','ATO',946687742870,946687743870,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(24,5,'import1-3','ED',946687830810,946687831810,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(25,6,'import1-1','ATO',946689480590,946689481590,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(26,6,'import1-2','SIB',946689512620,946689513620,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(27,6,'import1-3','ED',946689655440,946689656440,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(28,6,'import1-4','SIB',946689710900,946689711900,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(29,6,'import1-5','SIB',946689842950,946689843950,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(30,7,'import1-1','ED',1769936915040,1769936916040,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(31,7,'import1-2','ATO',1769936980920,1769936981920,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(32,7,'import1-3','ATO',1769937054800,1769937055800,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(33,7,'import1-4','ATO',1769937303240,1769937304240,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(34,7,'import1-5','SIB',1769938017220,1769938018220,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(35,7,'import1-6','ATO',1769938186570,1769938187570,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(36,7,'import1-7','ATO',1769938197150,1769938198150,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(37,8,'import1-1','ED',1770109882930,1770109883930,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(38,8,'import1-2','ATO',1770109892360,1770109893360,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(39,8,'import1-3','SIB',1770109929800,1770109930800,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(40,8,'import1-4','ED',1770109987400,1770109988400,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(41,8,'import1-5','ATO',1770110021360,1770110022360,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(42,8,'import1-6','ATO',1770110031090,1770110032090,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(43,8,'import1-7','ED',1770110134350,1770110135350,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(44,8,'import1-8','ATO',1770110247010,1770110248010,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(45,8,'import1-9','ED',1770110273300,1770110274300,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(46,8,'import1-10','ATO',1770110551290,1770110552290,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(47,8,'import1-11','ED',1770110592310,1770110593310,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(48,8,'import1-12','ATO',1770110611600,1770110612600,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(49,8,'import1-13','SIB',1770110632940,1770110633940,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(50,8,'import1-14','SIB',1770110633430,1770110634430,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(51,8,'import1-15','SIB',1770110644150,1770110645150,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(52,8,'import1-16','ED',1770110665660,1770110666660,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(53,8,'import1-17','SIB',1770110669130,1770110670130,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(54,8,'import1-18','ATO',1770110741280,1770110742280,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(55,8,'import1-19','ATO',1770110762590,1770110763590,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(56,8,'import1-20','ATO',1770110817030,1770110818030,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(57,8,'import1-21','ED',1770110821050,1770110822050,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(58,8,'import1-22','SIB',1770110854520,1770110855520,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(59,8,'import1-23','SIB',1770110873720,1770110874720,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(60,8,'import1-24','SIB',1770110935070,1770110936070,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(61,8,'import1-25','SIB',1770110947060,1770110948060,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(62,9,'import1-1','SIB',946685303360,946685304360,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(63,9,'import1-2','SIB',946686368080,946686369080,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(64,9,'import1-3','ATO',946686527710,946686528710,0,NULL,0,NULL);
INSERT INTO "episodes" VALUES(65,1,'import2-1','SIB',1769936412500,1769936414000,0,NULL,1,NULL);
INSERT INTO "episodes" VALUES(66,1,'import2-2','ED',1769936440000,NULL,0,NULL,1,NULL);
INSERT INTO "episodes" VALUES(67,10,'e1','SIB',1772459990000,NULL,0,NULL,1,'SIB 1772459990000 None False');
INSERT INTO "episodes" VALUES(68,10,'e2','SIB',1772459992000,NULL,0,NULL,2,'SIB 1772459992000 None False');
INSERT INTO "episodes" VALUES(69,10,'e3','SIB',1772459994000,NULL,0,NULL,3,'SIB 1772459994000 None False');
INSERT INTO "episodes" VALUES(70,10,'e4','SIB',1772459996000,NULL,0,NULL,4,'SIB 1772459996000 None False');
INSERT INTO "episodes" VALUES(71,10,'e5','SIB',1772459998000,NULL,0,NULL,5,'SIB 1772459998000 None False');
INSERT INTO "episodes" VALUES(72,10,'e6','SIB',1772460000000,NULL,0,NULL,6,'SIB 1772460000000 None False');
INSERT INTO "episodes" VALUES(73,11,'e7','ED',1772545500000,NULL,1,NULL,1,'ED 1772545500000 None True');
INSERT INTO "episodes" VALUES(74,13,'corrected','ATO',1772544900000,NULL,0,NULL,3,'SIB 1772544900000 None False');
INSERT INTO "episodes" VALUES(75,13,'retracted','SIB',1772545000000,NULL,0,1772546400000,4,'SIB 1772545000000 None False');
INSERT INTO "episodes" VALUES(76,13,'e10','SIB',1772546390000,NULL,0,NULL,5,'SIB 1772546390000 None False');
INSERT INTO "episodes" VALUES(77,13,'e11','SIB',1772546392000,NULL,0,NULL,6,'SIB 1772546392000 None False');
INSERT INTO "episodes" VALUES(78,13,'e12','SIB',1772546394000,NULL,0,NULL,7,'SIB 1772546394000 None False');
INSERT INTO "episodes" VALUES(79,13,'e13','SIB',1772546396000,NULL,0,NULL,8,'SIB 1772546396000 None False');
INSERT INTO "episodes" VALUES(80,13,'e14','SIB',1772546398000,NULL,0,NULL,9,'SIB 1772546398000 None False');
INSERT INTO "episodes" VALUES(81,13,'e15','SIB',1772546400000,NULL,0,NULL,10,'SIB 1772546400000 None False');
CREATE TABLE imports (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	created_at BIGINT NOT NULL, 
	created_by TEXT NOT NULL, 
	summary JSON NOT NULL, 
	undone_at BIGINT
);
INSERT INTO "imports" VALUES(1,1772460000000,'admin','{"sessions": 9, "episodes": 64, "ward": "main", "files": ["past.csv"]}',NULL);
INSERT INTO "imports" VALUES(2,1772460000000,'admin','{"sessions": 1, "episodes": 2, "ward": "main", "files": ["past.csv"]}',NULL);
CREATE TABLE jobs (
	"key" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	params JSON NOT NULL, 
	state TEXT NOT NULL, 
	progress FLOAT NOT NULL, 
	attempts INTEGER NOT NULL, 
	leased_until BIGINT, 
	created_at BIGINT NOT NULL, 
	created_by TEXT NOT NULL, 
	finished_at BIGINT, 
	model_id TEXT, 
	activated BOOLEAN NOT NULL, 
	result JSON, 
	error TEXT, 
	CONSTRAINT uq_jobs_id UNIQUE (id)
);
INSERT INTO "jobs" VALUES(1,'247a8333-f7b0-47d2-8da8-056c3d15eef7','report','{"ward": "main", "model_id": null, "compare": "quick", "holdout": "patients", "budget_per_hour": 0.5}','queued',0.0,0,NULL,1772546400000,'admin',NULL,NULL,0,NULL,NULL);
CREATE TABLE login_attempts (
	name_hash TEXT NOT NULL, 
	failures INTEGER NOT NULL, 
	last_at BIGINT NOT NULL, 
	CONSTRAINT pk_login_attempts PRIMARY KEY (name_hash)
);
INSERT INTO "login_attempts" VALUES('171859c3f82649743b5ac385f720af7c53615b482b4600d659b6f50813bf5c2a',5,1772460000000);
CREATE TABLE logins (
	cookie_hash TEXT NOT NULL, 
	account_id BIGINT NOT NULL, 
	expires_at BIGINT, 
	CONSTRAINT pk_logins PRIMARY KEY (cookie_hash), 
	CONSTRAINT fk_logins_account_id FOREIGN KEY(account_id) REFERENCES accounts (id)
);
INSERT INTO "logins" VALUES('74de3b084d19aeabfabc511c8ac5c8f8dad320852681d5b84474c4edfa48e82c',4,NULL);
CREATE TABLE models (
	"key" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id TEXT NOT NULL, 
	family TEXT NOT NULL, 
	source TEXT NOT NULL, 
	created_at BIGINT NOT NULL, 
	created_by TEXT NOT NULL, 
	error TEXT, 
	seed BIGINT, 
	fingerprint TEXT, 
	diagnostics JSON NOT NULL, 
	fitted_sessions JSON, 
	draws BLOB, 
	CONSTRAINT uq_models_id UNIQUE (id)
);
INSERT INTO "models" VALUES(1,'published','exp','published',1772460000000,'wardcast',NULL,NULL,NULL,'{"parameters": {"mu": {"mean": 0.02022914194024259, "sd": 0.0003412098234698199, "q05": 0.019631047707356464, "median": 0.020323071623217167, "q95": 0.020575080690043324}, "alpha": {"mean": 0.8975037409403273, "sd": 0.015045377890812638, "q05": 0.876367703353989, "median": 0.8975657100423099, "q95": 0.9200733883598617}, "beta": {"mean": 0.3592659754962106, "sd": 0.014022164046768884, "q05": 0.33618561419825227, "median": 0.3603784750166223, "q95": 0.3776767229584972}}}',NULL,X'504B03042D000000000000002100353A9772FFFFFFFFFFFFFFFF0A0014006865616465722E6E707901001000BA00000000000000BA00000000000000934E554D5059010076007B276465736372273A20277C7531272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202835382C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A7B2276657273696F6E223A20312C202266616D696C79223A2022657870222C2022636861696E73223A20312C20226C6162656C73223A207B7D7D504B03042D0000000000000021000352CA01FFFFFFFFFFFFFFFF0C00140064726177732E6D752E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200AA2FDD6B56BD5933F208B762D1331943FC809C3BCB45E943FDF782D65FE7D943F79B48EC61196943F244AF733C3A9943F4801EBC77EBA943FCED1365416C9943F90FE972B0ED6943F38AA7F4DBFE1943FDE1B348D68EC943F35BB0AF937F6943FD971465E50FF943F6AF3C0B2CC07953FCCA4A349C20F953F9B2EE74D4217953F504B03042D000000000000002100504A777DFFFFFFFFFFFFFFFF0F00140064726177732E616C7068612E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A956D2E26E375EC3F4C1C7C941362ED3F931F8D111EC0EC3FCDBA005A353DEC3FC32D8128F610ED3F5743C5C4A694EC3F7AD3CE04A2C2EB3F2E513035B5DDEC3F6FC541A1DB64EC3FAF80FAFF7F3FED3F13031C6199B1EC3F5C9142096523EC3FABF6C8BD45FEEC3FC1FD522F7885EC3F5522023FBC9EED3F24C789B989CEEC3F504B03042D000000000000002100F80B8E83FFFFFFFFFFFFFFFF0E00140064726177732E626574612E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A08424FDF7949D63F7A0D1ECA3219D73F04EDABFFEBCDD73F318E8A02D5A5D53FDBAD0272D8D7D63F0BC390A1D986D73F69184B74E58BD83F5B9EDF7F4D8DD63FF987AFEEB646D73FD2B36C80D70BD83F8434D3077529D63F446D12F8AE07D73FFBEF06FC32B9D73F1054BEA2C31ED53F5A6E7550A3C4D63F97F9AA6BCC74D73F504B01022D032D000000000000002100353A9772BA000000BA0000000A00000000000000000000008001000000006865616465722E6E7079504B01022D032D0000000000000021000352CA0100010000000100000C00000000000000000000008001F600000064726177732E6D752E6E7079504B01022D032D000000000000002100504A777D00010000000100000F000000000000000000000080013402000064726177732E616C7068612E6E7079504B01022D032D000000000000002100F80B8E8300010000000100000E000000000000000000000080017503000064726177732E626574612E6E7079504B05060000000004000400EB000000B50400000000');
INSERT INTO "models" VALUES(2,'failed','exp2','fitted',1772460000000,'test','the fit did not converge',NULL,NULL,'{}',NULL,NULL);
INSERT INTO "models" VALUES(3,'personal','personal','fitted',1772460000000,'test',NULL,0,NULL,'{"parameters": {"mu": {"mean": 0.11591585081833874, "sd": 0.06308148003550884, "q05": 0.048113507388447496, "median": 0.10236125121601866, "q95": 0.2499356934814462}, "alpha": {"mean": 0.644229911337594, "sd": 0.17917235227649203, "q05": 0.30835466993661736, "median": 0.7016025765573743, "q95": 0.8198721659927047}, "fast_share": {"mean": 0.5548567101448341, "sd": 0.1849415281119607, "q05": 0.2873724163372195, "median": 0.5960070919697322, "q95": 0.8220219161171225}, "beta0": {"mean": 0.6195453286304917, "sd": 0.35063622348531065, "q05": 0.21948302973177267, "median": 0.613833942265096, "q95": 1.023703083259143}, "beta1": {"mean": 0.08159266899814033, "sd": 0.07070770276875589, "q05": 0.009257954299207682, "median": 0.05590631507405939, "q95": 0.20938376893413402}, "sd_baseline": {"mean": 0.5141024543955461, "sd": 0.39020285505927765, "q05": 0.04996009774997098, "median": 0.4696339099023654, "q95": 1.2351730009931812}, "sd_excitation": {"mean": 1.1670621467350628, "sd": 0.5614359820888684, "q05": 0.487318054632838, "median": 1.0428642069700333, "q95": 1.9684312159687547}, "correlation": {"mean": 0.2912884233407145, "sd": 0.4479220081155578, "q05": -0.37929769581751177, "median": 0.4443575815799592, "q95": 0.7855886899069291}, "sd_session": {"mean": 0.33469731815698384, "sd": 0.1421056780052776, "q05": 0.14346043243975543, "median": 0.3428893055360065, "q95": 0.5548978812305716}}}','[3, 4, 9, 5, 6, 1, 7, 2, 8]',X'504B03042D000000000000002100F59FC757FFFFFFFFFFFFFFFF0A0014006865616465722E6E7079010010005A020000000000005A02000000000000934E554D5059010076007B276465736372273A20277C7531272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A20283437342C292C207D202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A7B2276657273696F6E223A20312C202266616D696C79223A2022706572736F6E616C222C2022636861696E73223A20312C20226C6162656C73223A207B2270617469656E74223A205B22503031222C2022503032222C20225C7530306463203033225D2C202273657373696F6E223A205B2236333834616434332D643139392D353065322D393230392D646263353162373530396439222C202236373361613065362D313032372D353138382D623235312D616636643064376364653238222C202233623131663135322D333064392D356565352D626135352D633539353865613263346261222C202232653933393435312D366665352D356162362D393163322D663363323864383933303363222C202232663130346636382D623366612D356366322D393766652D303634626364313836666164222C202232613232656365392D356534662D353532382D393361622D363535653764643833323731222C202236626639613031332D643030642D353839622D616438302D613064643331336466366436222C202262373731353161322D333438332D353766652D393733342D616336626362653638336436222C202266306365303532642D383333322D353333662D623366372D303430646661633866366236225D7D7D504B03042D000000000000002100C2E8BCFBFFFFFFFFFFFFFFFF0C00140064726177732E6D752E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A991CCF08DC0FB43F4AA4EF65A5EFC03F71DA49EE5FA4A83F6C29EA920AB6B43F8554F04464EEBB3FA88E197CD0A9C13F485279798C4BC43F9C1DF3318554CF3F18EF4E497B6BAC3F506FAE5201FDD03F8EEAF7DA359CA83F9FA1A6D307F6BF3F7B5318EC098DBA3F4DF9FB2B0678B53F09FDB7D16C02B53F72199BB8A7DBB93F504B03042D000000000000002100C6411536FFFFFFFFFFFFFFFF0F00140064726177732E616C7068612E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A207024904F2FE43FED58905775C8E63F9E48FB5096C3CA3F8E45590F9F2FEA3F22C402836E60DC3F5A84993FD6AFE63FB6C7A9ECAB3FE23F950B282E1C11E83F7217AD3E3837E63FE13B91657CAEE33FC9DF6BBCCF2DEA3F5CE626EA2DDAD53FCA483B9BE812E83F2A9FDF07B562EA3FB119D398BAA8E33F0D50B4076EB0E93F504B03042D000000000000002100941BCF46FFFFFFFFFFFFFFFF1400140064726177732E666173745F73686172652E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A03E8E32E0AF8E93FA5ABE0FCA458D13F7ED4969709D2D73F3F5305B2AAA0E53FE587C48A5547DC3FE4696A899B6DD93F5DBB13C856CEE33FF97727708F50E43F0E3D77228891D63F6D7B007490E5E23FCA42E5ABD9E1DF3FE6057D12E54FEB3FC37D481C996EE63F11B2C3C9D472E83F0D10B00988BDD23F1EF00B7A6A3FE33F504B03042D000000000000002100CC91ED23FFFFFFFFFFFFFFFF0F00140064726177732E62657461302E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A9A888C121168E43F7CF906C8F03EEA3F46EECFC3F025FA3F06B7C07328FDD93F0EDA64DBF4FDDC3F5E069A6190BECC3FC31AA5406324CA3F8C44DA7EEE3BD13FA3203C8EA70EE73F7004A405BAC3D03F025107DAADF6E83F13C0579D091EEA3F7B01525322ECE73F1AD7608E350FE23F92759367540CE93FEA7A4016FDE0E23F504B03042D00000000000000210009687A14FFFFFFFFFFFFFFFF0F00140064726177732E62657461312E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A4DE228CFC2C2AB3F0976240997EDCA3F412B7C5FCBA2C83F8D435F7CBE7CAD3FE7B2613B9012A63F3A95656576B3953F91730ADCA122953FAA4AFE4EC766833F7D46E0CC40C2CA3F1EDA98180B23AA3FC435AAB02D0DBE3FC612F1355629903F9CD9317100A3813F10EBB6A6D3FBC03FD8EEB1D5A500B43FDD4DA02AB96DB53F504B03042D000000000000002100652F194DFFFFFFFFFFFFFFFF1500140064726177732E73645F626173656C696E652E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A702F2E686949C53FD74359ABAAEADD3FFE7335FF7B90E83F7A83B61A4C32DE3F34B858E1302FE53F642171B020D0DA3F1C39AEBEB445F63FFC0A91B4DE1AEC3F6935CC94063BD63F31D71E701FEDF23F36B0337CC3AEDE3FD02AD8148E03AE3F632614119237AC3F47E64A9CC4AAA13F5CE538AA02C6D43FF6F912271199E03F504B03042D000000000000002100C627DC2BFFFFFFFFFFFFFFFF1700140064726177732E73645F65786369746174696F6E2E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A2AA7302BC095E73FCE7F6C8B6722FA3F16BCD227BD6AF13FD65EDCBE2733E93F8C442134CFE8EF3F1CE7C3440E33E43F0D7F9452CC00F53F30581A4F8A690440CC61CAAA8988DE3FC0D4A10AC9C5FA3F855015E134E5EA3F7D3389DD1C68DF3F5DF8EACB8305F73FAAADAEC49062FC3F0C7C19813346EA3F7621B7F471B1F63F504B03042D000000000000002100F2DFAC24FFFFFFFFFFFFFFFF1500140064726177732E636F7272656C6174696F6E2E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A54ACC5DFD0D0DE3FC9AC81C8AA01E63F1AECEDA13792EB3FC867D54699CBCABFE389CBECF738CA3FE596252C8FB2E33F9BB279FF5220E53F511912EEAF76E03F952AF93EDF8CD3BF737672AF83F79E3FAF8EDB2ACAD1E63FE51E89B0E40FDA3FEF3F08D18439E3BF503CA45B3C0CCBBF260D726ABE01AA3FE80591FAFB53E83F504B03042D00000000000000210006FECA57FFFFFFFFFFFFFFFF1400140064726177732E73645F73657373696F6E2E6E70790100100000010000000000000001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A78FBE328C7A3D53F2C1EB348B09BD33F860C88643EF5CC3F0DB8BA4FC487B23FE532D3EFA8F3E43FBF74D2CF0440D63F9E25CFF413B1E03FD3B503FBFE30DB3F056102ED6A6FCD3F24F6F1833209DB3F86BC710E4165C53F161807BB5283CA3F0827A488ACCCD83F8DE309F008DDD13FD8CB0EC4B29EDA3F561F5B66C5A6D63F504B03042D000000000000002100F330A45EFFFFFFFFFFFFFFFF1400140064726177732E70617469656E745F6D752E6E70790100100000020000000000000002000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C2033292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A304084D750E0B53FC5A56412E5EDB63F2EF57DF5CF1DBB3F09144F164B97BF3F0492898A0A80B53F5833367A7C05BD3F26A58123C81FAF3F83458D08306CB03FE05006230B59C03FC8E548E52DBFB33F7A172E437EF9B73F287B950BB32AB53F38C50C9FB9DCC13F5AB306C117ACBB3FCE254527B3F5C93FC4BD07F987F3BF3FAAFF829B1C18C63F33C0CD805AF5C23F2104E1BA28CEB93F1ED64BFBB03CAF3FD845C46EDCFAC83F6D169AC26376C13F1A4ABDB76B7AB53FED15DF466122C63FB77E1CC97741AB3F50CE9C52DA74BC3FE6190105BA95B43F82E1396C9EC0C93F86D82AEB3C96B23F32272828640BBB3F566DEB5E0610B33F68851F65A26BA63FE1FF45CF5FA0AC3F98409BF0152CBF3F963C3B5E33F5BF3FA70F9E90AEBDC03F0A6F1BD473B5BA3F445379DF7087BB3F0E1C084EF269BA3F60481E29D2E1B43F037BA59CF85BB43F3669619010E1B53F2BE130731964C03F83176CC6E76CC33FEA0679D8CE6DB63F5C1FFEA0D926BB3F4A58CD42ACD5B03F3985FB2D3F6AB23F504B03042D00000000000000210067831553FFFFFFFFFFFFFFFF1700140064726177732E70617469656E745F616C7068612E6E70790100100000020000000000000002000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831362C2033292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A61A7917CBC21E13FEC8E28CC3A97E83FCC61D48C3766E73FC3DE6C8FCE71E23FBDC80479045BD13FC4110F6268E0E83F357A9990173BCE3F8F99EFBF27ECD63F24F625519242E23F0F6B5CF4D695E83F63A8DC58493FE73F38A234D6F154EB3FD3F654CFFA1DDA3FB27E37B38B11D53F61736E634E97E83FDF71AA933F9CE23FDAF9DFEEE185E73F0E5FFD1BB4D3E73F4F9E4AEC1022E63F55206D581206D93FEA1C0B5579EEE93F38580249578FD23FD120EEFA7CC5E63F081864186110ED3FD468E4C058C2E63F2E8F47ABE6CAD93F6984F7FC3A25E73F5FBCCB0D57B3D63F85D364BF0970DA3F8913AE8015E4EC3FC8D727B3C577E53FF456E4EC4289E83FE619890FA270EA3F76E0424144B3D33F41597F194C4ACE3F5B512D02B342DE3FB103EFBE309DE73F5007F083882EDB3F952FF9969E03E83F298DBBC615F3D53F798676F2669EE43F3AE6D89F0375EB3F4B7741631FF9E13F15AC8651D0F0E13F992F5E252060EA3F80289383BFAFE53F04E8DA540D87E23F674DF3CA061CE63F504B01022D032D000000000000002100F59FC7575A0200005A0200000A00000000000000000000008001000000006865616465722E6E7079504B01022D032D000000000000002100C2E8BCFB00010000000100000C000000000000000000000080019602000064726177732E6D752E6E7079504B01022D032D000000000000002100C641153600010000000100000F00000000000000000000008001D403000064726177732E616C7068612E6E7079504B01022D032D000000000000002100941BCF46000100000001000014000000000000000000000080011505000064726177732E666173745F73686172652E6E7079504B01022D032D000000000000002100CC91ED2300010000000100000F000000000000000000000080015B06000064726177732E62657461302E6E7079504B01022D032D00000000000000210009687A1400010000000100000F000000000000000000000080019C07000064726177732E62657461312E6E7079504B01022D032D000000000000002100652F194D00010000000100001500000000000000000000008001DD08000064726177732E73645F626173656C696E652E6E7079504B01022D032D000000000000002100C627DC2B00010000000100001700000000000000000000008001240A000064726177732E73645F65786369746174696F6E2E6E7079504B01022D032D000000000000002100F2DFAC24000100000001000015000000000000000000000080016D0B000064726177732E636F7272656C6174696F6E2E6E7079504B01022D032D00000000000000210006FECA5700010000000100001400000000000000000000008001B40C000064726177732E73645F73657373696F6E2E6E7079504B01022D032D000000000000002100F330A45E00020000000200001400000000000000000000008001FA0D000064726177732E70617469656E745F6D752E6E7079504B01022D032D00000000000000210067831553000200000002000017000000000000000000000080014010000064726177732E70617469656E745F616C7068612E6E7079504B0506000000000C000C00FF020000891200000000');
CREATE TABLE patient_policies (
	ward TEXT NOT NULL, 
	patient_id TEXT NOT NULL, 
	policy JSON NOT NULL, 
	CONSTRAINT pk_patient_policies PRIMARY KEY (ward, patient_id), 
	CONSTRAINT fk_patient_policies_ward FOREIGN KEY(ward) REFERENCES wards (id)
);
INSERT INTO "patient_policies" VALUES('main','P02','{"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 900.0}');
CREATE TABLE refresh_schedule (
	slot INTEGER NOT NULL, 
	settings JSON NOT NULL, 
	next_at BIGINT, 
	CONSTRAINT pk_refresh_schedule PRIMARY KEY (slot), 
	CONSTRAINT ck_refresh_schedule_one_row CHECK (slot = 1)
);
INSERT INTO "refresh_schedule" VALUES(1,'{"enabled": true, "time": "02:00", "timezone": "Europe/Oslo", "family": null}',1772586000000);
CREATE TABLE replaced_sessions (
	session_key BIGINT NOT NULL, 
	import_id BIGINT NOT NULL, 
	started_at BIGINT NOT NULL, 
	start_known BOOLEAN NOT NULL, 
	ended_at BIGINT NOT NULL, 
	retracted_in INTEGER NOT NULL, 
	CONSTRAINT pk_replaced_sessions PRIMARY KEY (session_key, import_id), 
	CONSTRAINT fk_replaced_sessions_session_key FOREIGN KEY(session_key) REFERENCES sessions ("key") ON DELETE CASCADE, 
	CONSTRAINT fk_replaced_sessions_import_id FOREIGN KEY(import_id) REFERENCES imports (id)
);
INSERT INTO "replaced_sessions" VALUES(1,2,1769936400000,1,1769938200000,1);
CREATE TABLE reports (
	job_id TEXT NOT NULL, 
	ward TEXT, 
	html TEXT, 
	CONSTRAINT pk_reports PRIMARY KEY (job_id), 
	CONSTRAINT fk_reports_job_id FOREIGN KEY(job_id) REFERENCES jobs (id), 
	CONSTRAINT fk_reports_ward FOREIGN KEY(ward) REFERENCES wards (id)
);
INSERT INTO "reports" VALUES('247a8333-f7b0-47d2-8da8-056c3d15eef7','main',NULL);
CREATE TABLE sessions (
	"key" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	patient_id TEXT NOT NULL, 
	ward TEXT NOT NULL, 
	started_at BIGINT NOT NULL, 
	start_known BOOLEAN NOT NULL, 
	ended_at BIGINT, 
	abandoned BOOLEAN NOT NULL, 
	import_id BIGINT, 
	last_contact_at BIGINT, 
	next_check_at BIGINT, 
	revision INTEGER NOT NULL, 
	rewritten_revision INTEGER NOT NULL, 
	last_episode_at BIGINT, 
	stored_episodes INTEGER NOT NULL, 
	ongoing_episodes INTEGER NOT NULL, 
	CONSTRAINT fk_sessions_import_id FOREIGN KEY(import_id) REFERENCES imports (id), 
	CONSTRAINT fk_sessions_ward FOREIGN KEY(ward) REFERENCES wards (id), 
	CONSTRAINT uq_sessions_id UNIQUE (id), 
	CONSTRAINT uq_sessions_patient_id_name UNIQUE (patient_id, name)
);
INSERT INTO "sessions" VALUES(1,'2a22ece9-5e4f-5528-93ab-655e7dd83271','s1','P01','main',1769936400000,1,1769937900000,0,1,NULL,NULL,1,1,1769936440000,2,0);
INSERT INTO "sessions" VALUES(2,'b77151a2-3483-57fe-9734-ac6bcbe683d6','s3','P01','main',1770109200000,1,1770111000000,0,1,NULL,NULL,0,0,1770110873590,5,0);
INSERT INTO "sessions" VALUES(3,'6384ad43-d199-50e2-9209-dbc51b7509d9','s5','P01','main',946684860000,0,946686660000,0,1,NULL,NULL,0,0,946686507100,3,0);
INSERT INTO "sessions" VALUES(4,'673aa0e6-1027-5188-b251-af6d0d7cde28','s1','P02','main',946684860000,0,946686660000,0,1,NULL,NULL,0,0,946686511760,6,0);
INSERT INTO "sessions" VALUES(5,'2e939451-6fe5-5ab6-91c2-f3c28d89303c','s3','P02','main',946686720000,0,946688520000,0,1,NULL,NULL,0,0,946687830810,3,0);
INSERT INTO "sessions" VALUES(6,'2f104f68-b3fa-5cf2-97fe-064bcd186fad','s5','P02','main',946688580000,0,946690380000,0,1,NULL,NULL,0,0,946689842950,5,0);
INSERT INTO "sessions" VALUES(7,'6bf9a013-d00d-589b-ad80-a0dd313df6d6','s1','Ü 03','main',1769936400000,1,1769938200000,0,1,NULL,NULL,0,0,1769938197150,7,0);
INSERT INTO "sessions" VALUES(8,'f0ce052d-8332-533f-b3f7-040dfac8f6b6','s3','Ü 03','main',1770109200000,1,1770111000000,0,1,NULL,NULL,0,0,1770110947060,25,0);
INSERT INTO "sessions" VALUES(9,'3b11f152-30d9-5ee5-ba55-c5958ea2c4ba','s5','Ü 03','main',946684860000,0,946686660000,0,1,NULL,NULL,0,0,946686527710,3,0);
INSERT INTO "sessions" VALUES(10,'8d723104-f773-43c1-b458-a748e9bb17bc','8d723104-f773-43c1-b458-a748e9bb17bc','P02','main',1772458800000,1,1772460000000,0,NULL,1772460000000,NULL,6,0,1772460000000,6,0);
INSERT INTO "sessions" VALUES(11,'a0116be5-ab0c-4681-88f8-e3d0d3290a4c','a0116be5-ab0c-4681-88f8-e3d0d3290a4c','E01','east',1772544600000,1,NULL,0,NULL,1772546400000,1772546460000,1,0,1772545500000,1,1);
INSERT INTO "sessions" VALUES(12,'d3fbf47a-7e5b-4e7f-9ca5-499d004ae545','d3fbf47a-7e5b-4e7f-9ca5-499d004ae545','T01','main',1772546100000,1,NULL,0,NULL,1772546400000,1772546460000,0,0,NULL,0,0);
INSERT INTO "sessions" VALUES(13,'baf3897a-3e70-416a-9548-5822de1b372a','baf3897a-3e70-416a-9548-5822de1b372a','P01','main',1772544600000,1,NULL,0,NULL,1772546400000,1772546460000,10,4,1772546400000,8,0);
CREATE TABLE setup_codes (
	code_hash TEXT NOT NULL, 
	CONSTRAINT pk_setup_codes PRIMARY KEY (code_hash)
);
INSERT INTO "setup_codes" VALUES('86d7b1ad7a81cd420bc3845e859acb374aba0a7ad5dc6d25835000cf6e90b068');
CREATE TABLE ward_counters (
	ward TEXT NOT NULL, 
	seq BIGINT NOT NULL, 
	CONSTRAINT pk_ward_counters PRIMARY KEY (ward), 
	CONSTRAINT fk_ward_counters_ward FOREIGN KEY(ward) REFERENCES wards (id)
);
INSERT INTO "ward_counters" VALUES('main',4);
CREATE TABLE wards (
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	policy JSON, 
	CONSTRAINT pk_wards PRIMARY KEY (id)
);
INSERT INTO "wards" VALUES('main','main','{"rules": [{"level": "elevated", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.5, "clear_at": 0.3}, {"level": "high", "measure": "p_onset", "horizon_min": 5.0, "raise_at": 0.9, "clear_at": 0.5}], "clear_after_s": 60.0, "escalate_after_s": 120.0, "remind_after_s": 600.0, "unobserved_after_s": 600.0}');
INSERT INTO "wards" VALUES('east','east',NULL);
CREATE TABLE webhook_deliveries (
	"key" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id TEXT NOT NULL, 
	webhook_id BIGINT NOT NULL, 
	type TEXT NOT NULL, 
	seq BIGINT, 
	alert_id TEXT, 
	calls_for_attention BOOLEAN NOT NULL, 
	state TEXT NOT NULL, 
	attempts INTEGER NOT NULL, 
	created_at BIGINT NOT NULL, 
	next_attempt_at BIGINT, 
	retry_until BIGINT NOT NULL, 
	leased_until BIGINT, 
	finished_at BIGINT, 
	last_error TEXT, 
	CONSTRAINT fk_webhook_deliveries_webhook_id FOREIGN KEY(webhook_id) REFERENCES webhooks (id) ON DELETE CASCADE, 
	CONSTRAINT uq_webhook_deliveries_id UNIQUE (id)
);
INSERT INTO "webhook_deliveries" VALUES(1,'msg_eb2083e6ce164dba8ff18e0242af9fc3',1,'alert.raised',1,'85776e9a-dd84-439e-b154-5a137a1d5006',1,'delivered',1,1772460000000,NULL,1772463600000,NULL,1772460000000,NULL);
INSERT INTO "webhook_deliveries" VALUES(2,'msg_17e0aa3c03984ca8aa7e9d498c778ea6',1,'alert.acknowledged',2,'85776e9a-dd84-439e-b154-5a137a1d5006',0,'delivered',1,1772460000000,NULL,1772463600000,NULL,1772460000000,NULL);
INSERT INTO "webhook_deliveries" VALUES(3,'msg_b5d32b1666194cb1971037d1b83e90ec',1,'alert.resolved',3,'85776e9a-dd84-439e-b154-5a137a1d5006',0,'delivered',1,1772460000000,NULL,1772463600000,NULL,1772460000000,NULL);
INSERT INTO "webhook_deliveries" VALUES(4,'msg_38c1962e9148424faac1c14f30e9c5cc',1,'alert.raised',4,'101fbccc-ded7-43e8-b421-eaeb534097ca',1,'pending',1,1772546400000,1772546402000,1772550000000,NULL,NULL,'the receiver answered 503');
CREATE TABLE webhooks (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	ward TEXT NOT NULL, 
	level TEXT NOT NULL, 
	url TEXT NOT NULL, 
	name TEXT, 
	secret TEXT NOT NULL, 
	include_patient_id BOOLEAN NOT NULL, 
	disabled_reason TEXT, 
	created_at BIGINT NOT NULL, 
	failures_in_a_row INTEGER NOT NULL, 
	last_success_at BIGINT, 
	last_failure_at BIGINT, 
	last_error TEXT, 
	CONSTRAINT fk_webhooks_ward FOREIGN KEY(ward) REFERENCES wards (id)
);
INSERT INTO "webhooks" VALUES(1,'main','high','http://receiver.invalid/hook','pager','whsec_V1jeeB7zT4/0jccZhxGSWqLiJW9VRPJQuRZjnL/J8qM=',0,NULL,1772460000000,1,1772460000000,1772546400000,'the receiver answered 503');
CREATE TABLE workers (
	id TEXT NOT NULL, 
	seen_at BIGINT NOT NULL, 
	CONSTRAINT pk_workers PRIMARY KEY (id)
);
INSERT INTO "workers" VALUES('1759edc3-72ae-4244-8b01-63c1cd9d2b7d',1772546400000);
CREATE UNIQUE INDEX uq_accounts_user_name ON accounts (name) WHERE kind = 'user' AND revoked_at IS NULL;
CREATE INDEX ix_jobs_state ON jobs (state);
CREATE INDEX ix_alert_events_alert_id ON alert_events (alert_id);
CREATE INDEX ix_sessions_import_id ON sessions (import_id);
CREATE INDEX ix_sessions_next_check_at ON sessions (next_check_at);
CREATE INDEX ix_sessions_ward_ended_at ON sessions (ward, ended_at);
CREATE UNIQUE INDEX uq_sessions_open_patient ON sessions (patient_id) WHERE ended_at IS NULL;
CREATE INDEX ix_alerts_session_key ON alerts (session_key);
CREATE UNIQUE INDEX uq_alerts_unresolved ON alerts (session_key, kind) WHERE resolved_at IS NULL;
CREATE INDEX ix_episodes_session_key_revision ON episodes (session_key, revision);
CREATE TRIGGER audit_log_no_delete BEFORE DELETE ON audit_log BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
CREATE TRIGGER audit_log_no_rewrite BEFORE UPDATE ON audit_log WHEN NEW.patient_id IS NOT NULL OR NEW.subject IS NOT NULL OR NEW.detail IS NOT NULL OR NEW.id IS NOT OLD.id OR NEW.at IS NOT OLD.at OR NEW.actor IS NOT OLD.actor OR NEW.account_id IS NOT OLD.account_id OR NEW.action IS NOT OLD.action OR NEW.ward IS NOT OLD.ward BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
CREATE INDEX ix_webhook_deliveries_webhook_id_alert_id ON webhook_deliveries (webhook_id, alert_id);
CREATE INDEX ix_webhook_deliveries_state_next_attempt_at ON webhook_deliveries (state, next_attempt_at);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('models',3);
INSERT INTO "sqlite_sequence" VALUES('audit_log',44);
INSERT INTO "sqlite_sequence" VALUES('accounts',4);
INSERT INTO "sqlite_sequence" VALUES('imports',2);
INSERT INTO "sqlite_sequence" VALUES('sessions',13);
INSERT INTO "sqlite_sequence" VALUES('webhooks',1);
INSERT INTO "sqlite_sequence" VALUES('alerts',2);
INSERT INTO "sqlite_sequence" VALUES('webhook_deliveries',4);
INSERT INTO "sqlite_sequence" VALUES('jobs',1);
COMMIT;
