BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0004');
CREATE TABLE feeds (
	id VARCHAR(36) NOT NULL, 
	digest VARCHAR(64) NOT NULL, 
	network INTEGER NOT NULL, 
	key_name VARCHAR(100), 
	label VARCHAR(200), 
	created_at DOUBLE NOT NULL, 
	CONSTRAINT pk_feeds PRIMARY KEY (id), 
	CONSTRAINT uq_feeds_digest UNIQUE (digest), 
	CONSTRAINT fk_feeds_network FOREIGN KEY(network) REFERENCES networks (number) ON DELETE CASCADE, 
	CONSTRAINT fk_feeds_key_name FOREIGN KEY(key_name) REFERENCES keys (name)
);
CREATE TABLE jobs (
	number INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id VARCHAR(36) NOT NULL, 
	name VARCHAR(100) NOT NULL, 
	status VARCHAR(16) NOT NULL, 
	model_version VARCHAR(32) NOT NULL, 
	restarted_from_version VARCHAR(32), 
	idempotency_key VARCHAR(255), 
	request_digest VARCHAR(64) NOT NULL, 
	round INTEGER NOT NULL, 
	estimated_seconds DOUBLE NOT NULL, 
	done_seconds DOUBLE NOT NULL, 
	served_at DOUBLE NOT NULL, 
	created_at DOUBLE NOT NULL, 
	started_at DOUBLE, 
	finished_at DOUBLE, 
	error TEXT, 
	inputs TEXT NOT NULL, 
	state TEXT, 
	result TEXT, network VARCHAR(64), key_name VARCHAR(100), 
	CONSTRAINT uq_jobs_id UNIQUE (id), 
	CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key)
);
CREATE TABLE keys (
	name VARCHAR(100) NOT NULL, 
	digest VARCHAR(64) NOT NULL, 
	scope VARCHAR(16) NOT NULL, 
	networks TEXT, 
	created_at DOUBLE NOT NULL, 
	revoked_at DOUBLE, 
	CONSTRAINT pk_keys PRIMARY KEY (name), 
	CONSTRAINT uq_keys_digest UNIQUE (digest)
);
CREATE TABLE networks (
	number INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	name VARCHAR(64) NOT NULL, 
	is_demo BOOLEAN NOT NULL, 
	revision INTEGER NOT NULL, 
	created_at DOUBLE NOT NULL, 
	last_nightly_date DATE, 
	last_run_error TEXT, 
	settings TEXT NOT NULL, 
	column_mapping TEXT NOT NULL, 
	rows_changed_at TEXT NOT NULL, nightly_planned_at DOUBLE, 
	CONSTRAINT uq_networks_name UNIQUE (name)
);
INSERT INTO "networks" VALUES(1,'north',0,5,1.79821410087056517603e+09,NULL,NULL,'{"time_zone":"UTC","nightly_hour":3,"max_quiet_days":{},"coverage_fraction":0.95,"least_gap_miles":0.1,"least_interval_mgt":6.0,"twice_yearly_days":182,"recent_breaks":2,"recent_breaks_per_mile":0.1,"due_soon_days":30,"period_start_month":1,"max_tests_per_year":24,"formation":{"shape":3.0,"scale_mgt":2000.0,"rails_per_mile":273.0},"growth":{"preset":"fast-1990","life_mgt":40.0},"detection":"ultrasonic-1990","test_speed_mph":15.0,"test_hour_usd":300.0,"rail_lb_per_yard":141.0,"plug_yards":6.0,"new_rail_ton_usd":800.0,"scrap_rail_ton_usd":200.0,"scrap_recovered_fraction":0.95,"defect_work_usd":1570.0,"break_work_usd":2140.0,"tax_fraction":0.53,"train_hour_usd":232.0,"train_mgt":0.006312,"defect_delay_fit":{"base_hours":1.503,"per_daily_train":0.0811},"break_delay_fit":{"base_hours":3.559,"per_daily_train":0.0805},"derailments_per_break":0.0084,"derailment_damage_usd":616263.0,"damage_multiplier":1.65,"derailment_outage_hours":24.0,"headway_at_one_mgt_hours":55.33,"extra_derailment_usd":0.0}','{}','{"tonnage": 1798214102.4364758, "defects": 1798214102.4364758, "relays": 1798214102.4364758, "tests": 1798214104.4739096}',NULL);
INSERT INTO "networks" VALUES(2,'south',0,2,1.79821410097447276113e+09,NULL,NULL,'{"time_zone":"UTC","nightly_hour":3,"max_quiet_days":{},"coverage_fraction":0.95,"least_gap_miles":0.1,"least_interval_mgt":6.0,"twice_yearly_days":182,"recent_breaks":2,"recent_breaks_per_mile":0.1,"due_soon_days":30,"period_start_month":1,"max_tests_per_year":24,"formation":{"shape":3.0,"scale_mgt":2000.0,"rails_per_mile":273.0},"growth":{"preset":"fast-1990","life_mgt":40.0},"detection":"ultrasonic-1990","test_speed_mph":15.0,"test_hour_usd":300.0,"rail_lb_per_yard":141.0,"plug_yards":6.0,"new_rail_ton_usd":800.0,"scrap_rail_ton_usd":200.0,"scrap_recovered_fraction":0.95,"defect_work_usd":1570.0,"break_work_usd":2140.0,"tax_fraction":0.53,"train_hour_usd":232.0,"train_mgt":0.006312,"defect_delay_fit":{"base_hours":1.503,"per_daily_train":0.0811},"break_delay_fit":{"base_hours":3.559,"per_daily_train":0.0805},"derailments_per_break":0.0084,"derailment_damage_usd":616263.0,"damage_multiplier":1.65,"derailment_outage_hours":24.0,"headway_at_one_mgt_hours":55.33,"extra_derailment_usd":0.0}','{}','{"tests": 1798214105.8320389, "defects": 1798214105.8320389}',NULL);
CREATE TABLE plans (
	number INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id VARCHAR(36) NOT NULL, 
	network INTEGER NOT NULL, 
	as_of DATE NOT NULL, 
	created_at DOUBLE NOT NULL, 
	records_revision INTEGER NOT NULL, 
	settings TEXT NOT NULL, 
	about TEXT NOT NULL, 
	standing TEXT NOT NULL, 
	result TEXT NOT NULL, 
	CONSTRAINT uq_plans_id UNIQUE (id), 
	CONSTRAINT fk_plans_network FOREIGN KEY(network) REFERENCES networks (number) ON DELETE CASCADE
);
CREATE TABLE record_revisions (
	id INTEGER NOT NULL, 
	network INTEGER NOT NULL, 
	table_name VARCHAR(16) NOT NULL, 
	record INTEGER NOT NULL, 
	revision INTEGER NOT NULL, 
	write_id INTEGER NOT NULL, 
	voided BOOLEAN NOT NULL, 
	record_key TEXT NOT NULL, 
	external_id VARCHAR(200), 
	segment_id TEXT NOT NULL, 
	line TEXT NOT NULL, 
	track TEXT NOT NULL, 
	day VARCHAR(10), 
	age_stated_on VARCHAR(10), 
	fields TEXT NOT NULL, 
	CONSTRAINT pk_record_revisions PRIMARY KEY (id), 
	CONSTRAINT fk_record_revisions_network FOREIGN KEY(network) REFERENCES networks (number) ON DELETE CASCADE, 
	CONSTRAINT fk_record_revisions_write_id FOREIGN KEY(write_id) REFERENCES writes (id) ON DELETE CASCADE, 
	CONSTRAINT uq_record_revisions_network_table_name_record_revision UNIQUE (network, table_name, record, revision)
);
INSERT INTO "record_revisions" VALUES(1,1,'tonnage',1,1,1,0,'n0.030.020251',NULL,'','n','','2025-01-01',NULL,'{"line":"N","from_mp":0.0,"to_mp":30.0,"year":2025,"month":1,"mgt":3.8}');
INSERT INTO "record_revisions" VALUES(2,1,'tonnage',2,1,1,0,'n0.030.020252',NULL,'','n','','2025-02-01',NULL,'{"line":"N","from_mp":0.0,"to_mp":30.0,"year":2025,"month":2,"mgt":3.8}');
INSERT INTO "record_revisions" VALUES(3,1,'tonnage',3,1,1,0,'n0.040.020251',NULL,'','n','','2025-01-01',NULL,'{"line":"N","from_mp":0.0,"to_mp":40.0,"year":2025,"month":1,"mgt":0.2}');
INSERT INTO "record_revisions" VALUES(4,1,'defects',1,1,1,0,'n2025-04-013.0broken rail1',NULL,'','n','','2025-04-01',NULL,'{"line":"N","milepost":3.0,"date":"2025-04-01","type":"BROKEN RAIL"}');
INSERT INTO "record_revisions" VALUES(5,1,'defects',2,1,1,0,'n2025-04-014.0detail_fracture1',NULL,'','n','','2025-04-01',NULL,'{"line":"N","milepost":4.0,"date":"2025-04-01","found_by":"service","type":"detail_fracture"}');
INSERT INTO "record_revisions" VALUES(6,1,'relays',1,1,1,0,'n1.02.02025-03-01both',NULL,'','n','','2025-03-01',NULL,'{"line":"N","from_mp":1.0,"to_mp":2.0,"date":"2025-03-01"}');
INSERT INTO "record_revisions" VALUES(7,1,'tonnage',2,2,2,0,'n0.030.020252',NULL,'','n','','2025-02-01',NULL,'{"line":"N","from_mp":0.0,"to_mp":30.0,"year":2025,"month":2,"mgt":0.3}');
INSERT INTO "record_revisions" VALUES(8,1,'tests',1,1,3,0,'n0.030.02025-01-05',NULL,'','n','','2025-01-05',NULL,'{"line":"N","from_mp":0.0,"to_mp":30.0,"date":"2025-01-05"}');
INSERT INTO "record_revisions" VALUES(9,1,'tonnage',1,2,4,0,'n0.030.020251',NULL,'','n','','2025-01-01',NULL,'{"line":"N","from_mp":0.0,"to_mp":30.0,"year":2025,"month":1,"mgt":3.9}');
INSERT INTO "record_revisions" VALUES(10,1,'defects',1,2,5,0,'n2025-04-013.5broken rail1',NULL,'','n','','2025-04-01',NULL,'{"line":"N","milepost":3.5,"date":"2025-04-01","type":"BROKEN RAIL"}');
INSERT INTO "record_revisions" VALUES(11,2,'tests',1,1,6,0,'n0.030.02025-01-05',NULL,'','n','','2025-01-05',NULL,'{"line":"N","from_mp":0.0,"to_mp":30.0,"date":"2025-01-05"}');
INSERT INTO "record_revisions" VALUES(12,2,'defects',1,1,6,0,'n2025-04-013.0broken rail1',NULL,'','n','','2025-04-01',NULL,'{"line":"N","milepost":3.0,"date":"2025-04-01","type":"BROKEN RAIL"}');
INSERT INTO "record_revisions" VALUES(13,2,'defects',2,1,6,0,'n2025-04-014.0detail_fracture1',NULL,'','n','','2025-04-01',NULL,'{"line":"N","milepost":4.0,"date":"2025-04-01","found_by":"service","type":"detail_fracture"}');
INSERT INTO "record_revisions" VALUES(14,2,'tests',1,2,7,1,'n0.030.02025-01-05',NULL,'','n','','2025-01-05',NULL,'{"line":"N","from_mp":0.0,"to_mp":30.0,"date":"2025-01-05"}');
INSERT INTO "record_revisions" VALUES(15,2,'defects',1,2,7,1,'n2025-04-013.0broken rail1',NULL,'','n','','2025-04-01',NULL,'{"line":"N","milepost":3.0,"date":"2025-04-01","type":"BROKEN RAIL"}');
INSERT INTO "record_revisions" VALUES(16,2,'defects',2,2,7,1,'n2025-04-014.0detail_fracture1',NULL,'','n','','2025-04-01',NULL,'{"line":"N","milepost":4.0,"date":"2025-04-01","found_by":"service","type":"detail_fracture"}');
CREATE TABLE sessions (
	digest VARCHAR(64) NOT NULL, 
	key_name VARCHAR(100) NOT NULL, 
	ends_at DOUBLE NOT NULL, 
	CONSTRAINT pk_sessions PRIMARY KEY (digest), 
	CONSTRAINT fk_sessions_key_name FOREIGN KEY(key_name) REFERENCES keys (name)
);
CREATE TABLE shards (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	job_number INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	status VARCHAR(16) NOT NULL, 
	fence INTEGER NOT NULL, 
	lease_ends_at DOUBLE, 
	lost_leases INTEGER NOT NULL, 
	seconds DOUBLE NOT NULL, 
	task TEXT NOT NULL, 
	summary TEXT, 
	CONSTRAINT fk_shards_job_number FOREIGN KEY(job_number) REFERENCES jobs (number) ON DELETE CASCADE, 
	CONSTRAINT uq_shards_job_number_position UNIQUE (job_number, position)
);
CREATE TABLE work_items (
	"plan" INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	kind VARCHAR(16) NOT NULL, 
	line TEXT NOT NULL, 
	due_date DATE, 
	item TEXT NOT NULL, 
	CONSTRAINT pk_work_items PRIMARY KEY ("plan", position), 
	CONSTRAINT fk_work_items_plan FOREIGN KEY("plan") REFERENCES plans (number) ON DELETE CASCADE
);
CREATE TABLE writes (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	network INTEGER NOT NULL, 
	number INTEGER, 
	revision INTEGER, 
	kind VARCHAR(16) NOT NULL, 
	lease_ends_at DOUBLE, 
	created_at DOUBLE NOT NULL, 
	key_name VARCHAR(100), 
	person VARCHAR(200), 
	reason TEXT, 
	idempotency_key VARCHAR(255), 
	request_digest VARCHAR(64) NOT NULL, 
	answer TEXT, 
	CONSTRAINT fk_writes_network FOREIGN KEY(network) REFERENCES networks (number) ON DELETE CASCADE, 
	CONSTRAINT uq_writes_network_number UNIQUE (network, number), 
	CONSTRAINT uq_writes_network_idempotency_key UNIQUE (network, idempotency_key)
);
INSERT INTO "writes" VALUES(1,1,1,1,'import',NULL,1.79821410228720521924e+09,NULL,NULL,NULL,NULL,'f445170b4e76fefb2de9b2c9997fb102750124f0c60bf04b7bcadc4b75fb6660','{"import_id":1,"records_revision":1,"tables":{"tonnage":{"added":3},"defects":{"added":2},"relays":{"added":1}},"notes":[],"report":{"sheets":[{"file":"tonnage.csv","sheet":null,"table":"tonnage","format":"csv","encoding":"utf-8","separator":",","header_row":1,"mapping":{"Line":"line","From MP":"from_mp","To MP":"to_mp","Year":"year","Month":"month","MGT":"mgt"},"columns_ignored":["Carrier"],"rows_read":3,"rows_kept":3,"rows_duplicate":0,"rows_corrected":0,"rows_skipped":0,"skipped_rows":[],"notes":[]},{"file":"relays.csv","sheet":null,"table":"relays","format":"csv","encoding":"utf-8","separator":",","header_row":1,"mapping":{"Line":"line","From MP":"from_mp","To MP":"to_mp","Date Laid":"date"},"columns_ignored":["Hi/Lo"],"rows_read":1,"rows_kept":1,"rows_duplicate":0,"rows_corrected":0,"rows_skipped":0,"skipped_rows":[],"notes":[]},{"file":"defects.csv","sheet":null,"table":"defects","format":"csv","encoding":"utf-8","separator":",","header_row":1,"mapping":{"Line":"line","MP":"milepost","Date":"date","Type":"type","Found By":"found_by","Date Repaired":"repaired_date"},"columns_ignored":[],"rows_read":2,"rows_kept":2,"rows_duplicate":0,"rows_corrected":0,"rows_skipped":0,"skipped_rows":[],"notes":["Type: not known as rail defects, and kept as written: BROKEN RAIL."]}],"notes":[],"faults":[],"fault_count":0,"refused":false}}');
INSERT INTO "writes" VALUES(2,1,2,2,'import',NULL,1.79821410339965581898e+09,NULL,NULL,NULL,NULL,'71e1bdadaf98e4a4b55736e5a0626d60623a28695ea097ba10d9d71817981455','{"import_id":2,"records_revision":2,"tables":{"tonnage":{"corrected":1}},"notes":[],"report":{"sheets":[{"file":"tenant.csv","sheet":null,"table":"tonnage","format":"csv","encoding":"utf-8","separator":",","header_row":1,"mapping":{"Line":"line","From MP":"from_mp","To MP":"to_mp","Year":"year","Month":"month","MGT":"mgt"},"columns_ignored":["Carrier"],"rows_read":1,"rows_kept":1,"rows_duplicate":0,"rows_corrected":0,"rows_skipped":0,"skipped_rows":[],"notes":[]}],"notes":[],"faults":[],"fault_count":0,"refused":false}}');
INSERT INTO "writes" VALUES(3,1,3,3,'import',NULL,1.79821410437470960612e+09,NULL,NULL,NULL,NULL,'22e9ab09ce5cf23e1bfdd63dfb743212ec214ea6225680a228ae04f2c6212927','{"import_id":3,"records_revision":3,"tables":{"tests":{"added":1}},"notes":[],"report":{"sheets":[{"file":"tests.csv","sheet":null,"table":"tests","format":"csv","encoding":"utf-8","separator":",","header_row":1,"mapping":{"Line":"line","From MP":"from_mp","To MP":"to_mp","Test Date":"date"},"columns_ignored":[],"rows_read":2,"rows_kept":1,"rows_duplicate":0,"rows_corrected":0,"rows_skipped":1,"skipped_rows":[3],"notes":[]}],"notes":[],"faults":[{"file":"tests.csv","sheet":null,"row":3,"column":"Test Date","value":"soon","cause":"This is not a date. Write it like 2013-02-25.","skippable":true}],"fault_count":1,"refused":false}}');
INSERT INTO "writes" VALUES(4,1,4,4,'rows',NULL,1.79821410465434741972e+09,NULL,NULL,NULL,NULL,'bbff7d4719636483e96da252d945d1ad5fdbf38aeab5b77fb0922494cc49bbe7','{"import_id":4,"records_revision":4,"tables":{"tonnage":{"corrected":1}},"notes":[],"rows":[{"id":1,"revision":2,"outcome":"corrected"}]}');
INSERT INTO "writes" VALUES(5,1,5,5,'rows',NULL,1.79821410481076622012e+09,NULL,NULL,NULL,NULL,'e97d322ea61b54ee7ae7fd83de752e808bf796ecc50b483b916d7897738992d7','{"import_id":5,"records_revision":5,"tables":{"defects":{"corrected":1}},"notes":[],"rows":[{"id":1,"revision":2,"outcome":"corrected"}]}');
INSERT INTO "writes" VALUES(6,2,1,1,'import',NULL,1.79821410566277527804e+09,NULL,NULL,NULL,NULL,'a9329b2b3a61c4eaa75eb8f72ba8131c5b55d9a7301d4f168e06cae785dba319','{"import_id":1,"records_revision":1,"tables":{"tests":{"added":1},"defects":{"added":2}},"notes":[],"report":{"sheets":[{"file":"tests.csv","sheet":null,"table":"tests","format":"csv","encoding":"utf-8","separator":",","header_row":1,"mapping":{"Line":"line","From MP":"from_mp","To MP":"to_mp","Test Date":"date"},"columns_ignored":[],"rows_read":2,"rows_kept":1,"rows_duplicate":0,"rows_corrected":0,"rows_skipped":1,"skipped_rows":[3],"notes":[]},{"file":"defects.csv","sheet":null,"table":"defects","format":"csv","encoding":"utf-8","separator":",","header_row":1,"mapping":{"Line":"line","MP":"milepost","Date":"date","Type":"type","Found By":"found_by","Date Repaired":"repaired_date"},"columns_ignored":[],"rows_read":2,"rows_kept":2,"rows_duplicate":0,"rows_corrected":0,"rows_skipped":0,"skipped_rows":[],"notes":["Type: not known as rail defects, and kept as written: BROKEN RAIL."]}],"notes":[],"faults":[{"file":"tests.csv","sheet":null,"row":3,"column":"Test Date","value":"soon","cause":"This is not a date. Write it like 2013-02-25.","skippable":true}],"fault_count":1,"refused":false}}');
INSERT INTO "writes" VALUES(7,2,2,2,'void',NULL,1.79821410615478849415e+09,NULL,NULL,'Wrong network',NULL,'60e4a4c7fa74c42b2a65678cb4eac9fd999c71d806f79e9bd89b6fe1d81a5039','{"import_id":2,"records_revision":2,"tables":{"tests":{"voided":1},"defects":{"voided":2}},"notes":[]}');
CREATE INDEX ix_jobs_request_digest ON jobs (request_digest);
CREATE INDEX ix_jobs_status_served_at ON jobs (status, served_at);
CREATE INDEX ix_jobs_status_number ON jobs (status, number);
CREATE INDEX ix_jobs_name_number ON jobs (name, number);
CREATE INDEX ix_shards_status_job_number_position ON shards (status, job_number, position);
CREATE INDEX ix_record_revisions_write_id ON record_revisions (write_id);
CREATE INDEX ix_record_revisions_network_table_name_record_key ON record_revisions (network, table_name, record_key);
CREATE INDEX ix_plans_network_as_of_number ON plans (network, as_of, number);
CREATE INDEX ix_jobs_finished_at ON jobs (finished_at);
CREATE INDEX ix_jobs_key_name_number ON jobs (key_name, number);
CREATE INDEX ix_jobs_key_name_status_number ON jobs (key_name, status, number);
CREATE INDEX ix_jobs_key_name_name_number ON jobs (key_name, name, number);
CREATE INDEX ix_jobs_key_name_name_status_number ON jobs (key_name, name, status, number);
CREATE INDEX ix_jobs_name_status_number ON jobs (name, status, number);
CREATE INDEX ix_jobs_network_number ON jobs (network, number);
CREATE INDEX ix_jobs_of_networks ON jobs (number) WHERE network IS NOT NULL;
CREATE INDEX ix_record_revisions_line ON record_revisions (network, table_name, line) WHERE line != '';
CREATE INDEX ix_record_revisions_segment_id ON record_revisions (network, table_name, segment_id) WHERE segment_id != '';
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('networks',2);
INSERT INTO "sqlite_sequence" VALUES('writes',7);
COMMIT;
