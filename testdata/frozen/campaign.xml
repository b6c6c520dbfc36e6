<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1J00.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1J00.xsd">
  <Identification_Area>
    <logical_identifier>urn:nasa:pds:unregistered:data:campaign</logical_identifier>
    <version_id>1.0</version_id>
    <title>SIMULATED radio-occultation profiles; these are not measurements</title>
    <information_model_version>1.19.0.0</information_model_version>
    <product_class>Product_Observational</product_class>
  </Identification_Area>
  <Observation_Area>
    <Time_Coordinates>
      <start_date_time>2011-06-14T03:05:06.460Z</start_date_time>
      <stop_date_time>2011-06-14T03:15:53.747Z</stop_date_time>
    </Time_Coordinates>
    <Primary_Result_Summary>
      <purpose>Science</purpose>
      <processing_level>Derived</processing_level>
      <description>Made by occ-simulate 0.1.0, occ-select 0.1.0, occ-baseline 0.1.0, occ-bend 0.1.0, occ-abel 0.1.0, occ-thermo 0.1.0, occ-uncert 0.1.0, occ-compare 0.1.0, occ-radar 0.1.0, occ-export 0.1.0</description>
    </Primary_Result_Summary>
    <Investigation_Area>
      <name>mex</name>
      <type>Mission</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:investigation:mission.mex</lid_reference>
        <reference_type>data_to_investigation</reference_type>
      </Internal_Reference>
    </Investigation_Area>
    <Observing_System>
      <Observing_System_Component>
        <name>mex</name>
        <type>Host</type>
      </Observing_System_Component>
    </Observing_System>
    <Target_Identification>
      <name>Mars</name>
      <type>Planet</type>
    </Target_Identification>
  </Observation_Area>
  <File_Area_Observational>
    <File>
      <file_name>campaign.tab</file_name>
    </File>
    <Table_Character>
      <name>two-bands</name>
      <offset unit="byte">0</offset>
      <records>150</records>
      <description>SIMULATED; not a measurement. occ record: {"format":"occ/1","id":"two-bands","simulated":true,"mission":"mex","body":"mars","link":{"kind":"two-way","station":"32","frequency_hz":8420462014.346397,"turnaround":1.1748998664886516,"second_ratio":0.2727272727272727,"count_s":2.161,"ramps":[{"start_et_s":361291968.0,"frequency_hz":7166758739.0,"rate_hz_s":0.0}]},"location":{"lon_deg":348.9260716100445,"lat_deg":-12.739732415285445,"local_time_h":7.052190831684484,"ls_deg":310.6194863082951,"sza_deg":71.1965849962069,"utc":"2011-06-14T02:51:40.268"},"direction":"ingress","truth":{"draw":1,"surface_radius_km":3391.5},"history":[{"tool":"occ-simulate","version":"0.1.0","settings":{"seed":1,"id":"two-bands","warming_k":0.0,"warming_km":62.0,"warming_width_km":8.0,"layer_m3":8000000000.0,"layer_km":62.0,"layer_width_km":10.0,"ionosphere_scale":1.0,"variability_k":0.0,"date":"2011-06-14T02:51:41.6","lon":348.936,"lat":-12.682,"receiver_distance_km":6000.0,"top_km":450.0,"samples":150,"bands":2,"downlink_band":"x","uplink_band":"x","ramp_hz_s":0.0,"noise_hz":0.004,"thermal_hz":0.0006,"coloured_hz":0.0,"coloured_s":10.0,"baseline_hz":[0.04,-0.00005],"no_clocks":false,"no_shapiro":false,"no_troposphere":false,"no_averaging":false}},{"tool":"occ-select","version":"0.1.0","settings":{"near_days":2.0,"keep":[],"ls_within":15.0,"lat_within":15.0,"local_time_within":1.5},"inputs":[{"file":"events.csv","sha256":"39445ca0d6905a79f0b0b7d36e0a5fa88a85612f35cd80072b72c631d7c0b83c"}]},{"tool":"occ-baseline","version":"0.1.0","settings":{"below_km":2000.0,"single_band":false,"keep_spikes":false,"tune":false,"offset_hz":0.0,"slope_hz_s":0.0,"chosen":{"degree":1,"above_km":120.0}},"fingerprints":{"residual_hz":"29e081c2","raw_residual_hz":"55e9bff0","second_residual_hz":"fd506cfe"}},{"tool":"occ-bend","version":"0.1.0","settings":{"method":"exact","single_band":false},"fingerprints":{"impact_km":"99690977","bending_rad":"72b02b6c","bending_neutral_rad":"537134ea","bending_plasma_rad":"35f988c9"}},{"tool":"occ-abel","version":"0.1.0","settings":{"method":"abel"},"fingerprints":{"radius_km":"0c62a603","refractivity":"d5ba88c0","refractivity_neutral":"23585a7a","refractivity_plasma":"3a18cda4"}},{"tool":"occ-thermo","version":"0.1.0","settings":{"gravity":"spherical","prior":"climate","prior_sigma_k":25.0,"prior_correlation_km":15.0,"chosen":{"top_km":62.98991798738598,"top_temperature":142.89634040357373}},"fingerprints":{"number_density_m3":"01d80348","pressure_pa":"39a64553","temperature_k":"c0d6d417","electron_density_m3":"e999b75e"}},{"tool":"occ-uncert","version":"0.1.0","settings":{"method":"covariance","sources":["noise","baseline","gaps","prior","boundary","orbit","gravity","kappa","mass"],"covariance":false,"stability":true,"exact":false,"draws":200,"seed":1,"boundary_k":20.0,"variability_k":15.0,"altitude_error_km":0.05,"speed_error":0.0001,"gravity_error":0.0005,"kappa_error":0.003,"mass_error":0.002}},{"tool":"occ-compare","version":"0.1.0","settings":{"use":"all","on":"height","threshold":2.5,"ls_within":15.0,"lat_within":15.0,"local_time_within":1.5,"variability_k":5.0},"inputs":[{"file":"quiet.ndjson","sha256":"c9470946d949a175162a346a05a10f7b0d8bc90c842c998e8af8505628b16d00"}]},{"tool":"occ-radar","version":"0.1.0","settings":{"frequency_mhz":[1.8,3.0,4.0,5.0,20.0]}}],"warnings":[{"code":"short_baseline","tool":"occ-baseline","message":"the baseline rests on 21 samples over 43 s, and is carried 279 s further"}],"event":{"phase":"during","name":"Invented storm","kind":"event","start_utc":"2011-06-13T00:00:00.000","end_utc":"2011-06-15T00:00:00.000","hours_away":0.0},"baseline":{"degree":1,"above_km":120.0,"samples":107,"plasma":{"degree":1,"above_km":383.0,"samples":21},"below_km":2000.0,"epoch_et_s":361292772.64408565,"coefficients_hz":[0.04019214225209726,-0.00005424306906369973],"second_coefficients_hz":[0.01117724888693414,-0.00002173598347220187],"spikes":0},"noise":{"sigma_hz":0.002976313785857722,"neutral":{"sigma_hz":0.002904313043944395},"plasma":{"sigma_hz":0.0001216908721017314},"common_hz":0.002758049133942136,"separate_hz":[0.0011187532018491662,0.00027835874244399504]},"bending":{"bands":2,"neutral_top_km":120.0,"plasma_factor":1.0,"plasma_offset_km":0.0,"sharpened_km2":0.6051176633484184},"inversion":{"rays":150,"gaps_km":[]},"atmosphere":{"top_km":62.98991798738598,"top_temperatures_k":[107.89634040357373,142.89634040357373,177.89634040357373],"top_is_imposed":false,"prior":"climate","gravity":"spherical","from":"refractivity"},"ionosphere":{"tec_m2":4644074860323358.0,"tec_altitudes_km":[40.0,400.0],"peak_density_m3":84316738830.65285,"peak_altitude_km":139.29250148061814,"tec_sigma_m2":344744720488312.56,"peak_density_sigma_m3":1490375986.5663543,"peak_altitude_sigma_km":0.06748821984843627},"uncertainty":{"method":"covariance","unaccounted":[],"temperature_layers":{"bottom_km":[0.0,5.0,10.0,15.0,20.0,25.0,30.0,35.0,40.0,45.0,50.0,55.0,60.0],"thickness_km":5.0,"matrix":[[0.642882,0.643617,0.649746,0.66383,0.698304,0.757378,0.855671,1.00327,1.21881,1.47808,1.74821,1.8165,1.72704],[0.643617,0.653248,0.66738,0.691371,0.744815,0.831246,0.969378,1.17355,1.46843,1.82584,2.20524,2.32346,2.24142],[0.649746,0.66738,0.696017,0.732676,0.809662,0.931677,1.1218,1.40004,1.79909,2.28554,2.80878,2.99253,2.91986],[0.66383,0.691371,0.732676,0.796234,0.907149,1.07768,1.34115,1.72417,2.27133,2.94157,3.67028,3.94823,3.89007],[0.698304,0.744815,0.809662,0.907149,1.10402,1.36778,1.76881,2.35389,3.18822,4.21587,5.34579,5.80938,5.78297],[0.757378,0.831246,0.931677,1.07768,1.36778,1.83056,2.44538,3.33696,4.6221,6.21378,7.98097,8.74338,8.77566],[0.855671,0.969378,1.1218,1.34115,1.76881,2.44538,3.54912,4.9333,6.92495,9.43508,12.2482,13.5106,13.6591],[1.00327,1.17355,1.40004,1.72417,2.35389,3.33696,4.9333,7.52194,10.6509,14.588,19.1208,21.2218,21.6003],[1.21881,1.46843,1.79909,2.27133,3.18822,4.6221,6.92495,10.6509,16.9862,23.3235,30.5715,34.1573,35.0315],[1.47808,1.82584,2.28554,2.94157,4.21587,6.21378,9.43508,14.588,23.3235,37.4398,49.4086,54.6852,56.4716],[1.74821,2.20524,2.80878,3.67028,5.34579,7.98097,12.2482,19.1208,30.5715,49.4086,79.8285,91.8967,93.9832],[1.8165,2.32346,2.99253,3.94823,5.80938,8.74338,13.5106,21.2218,34.1573,54.6852,91.8967,124.947,135.14],[1.72704,2.24142,2.91986,3.89007,5.78297,8.77566,13.6591,21.6003,35.0315,56.4716,93.9832,135.14,178.509]]},"electron_layers":{"bottom_km":[20.0,25.0,30.0,35.0,40.0,45.0,50.0,55.0,60.0,65.0,70.0,75.0,80.0,85.0],"thickness_km":5.0,"matrix":[[7.8543e+18,7.65873e+18,7.46941e+18,7.28564e+18,7.10639e+18,6.93089e+18,6.75887e+18,6.58554e+18,6.41639e+18,6.25308e+18,6.09275e+18,5.93518e+18,5.78002e+18,5.61891e+18],[7.65873e+18,7.47113e+18,7.2863e+18,7.10635e+18,6.93133e+18,6.76006e+18,6.59223e+18,6.42313e+18,6.25814e+18,6.09884e+18,5.94246e+18,5.78876e+18,5.63743e+18,5.48029e+18],[7.46941e+18,7.2863e+18,7.10889e+18,6.93329e+18,6.76184e+18,6.59457e+18,6.43076e+18,6.26575e+18,6.10477e+18,5.94936e+18,5.79679e+18,5.64685e+18,5.49922e+18,5.34593e+18],[7.28564e+18,7.10635e+18,6.93329e+18,6.76471e+18,6.59746e+18,6.43357e+18,6.27357e+18,6.1125e+18,5.9554e+18,5.80376e+18,5.65491e+18,5.50863e+18,5.3646e+18,5.21506e+18],[7.10639e+18,6.93133e+18,6.76184e+18,6.59746e+18,6.43694e+18,6.27707e+18,6.12029e+18,5.96297e+18,5.80963e+18,5.66165e+18,5.5164e+18,5.37369e+18,5.23317e+18,5.08728e+18],[6.93089e+18,6.76006e+18,6.59457e+18,6.43357e+18,6.27707e+18,6.12382e+18,5.97082e+18,5.81667e+18,5.66692e+18,5.52249e+18,5.38077e+18,5.24152e+18,5.10445e+18,4.96213e+18],[6.75887e+18,6.59223e+18,6.43076e+18,6.27357e+18,6.12029e+18,5.97082e+18,5.82449e+18,5.67389e+18,5.52718e+18,5.38615e+18,5.24784e+18,5.11199e+18,4.97827e+18,4.83945e+18],[6.58554e+18,6.42313e+18,6.26575e+18,6.1125e+18,5.96297e+18,5.81667e+18,5.67389e+18,5.53034e+18,5.38702e+18,5.24892e+18,5.11397e+18,4.98149e+18,4.85113e+18,4.71583e+18],[6.41639e+18,6.25814e+18,6.10477e+18,5.9554e+18,5.80963e+18,5.66692e+18,5.52718e+18,5.38702e+18,5.25046e+18,5.11571e+18,4.98351e+18,4.85424e+18,4.72712e+18,4.59522e+18],[6.25308e+18,6.09884e+18,5.94936e+18,5.80376e+18,5.66165e+18,5.52249e+18,5.38615e+18,5.24892e+18,5.11571e+18,4.98709e+18,4.85825e+18,4.73155e+18,4.60747e+18,4.47882e+18],[6.09275e+18,5.94246e+18,5.79679e+18,5.65491e+18,5.5164e+18,5.38077e+18,5.24784e+18,5.11397e+18,4.98351e+18,4.85825e+18,4.7352e+18,4.61179e+18,4.49018e+18,4.36462e+18],[5.93518e+18,5.78876e+18,5.64685e+18,5.50863e+18,5.37369e+18,5.24152e+18,5.11199e+18,4.98149e+18,4.85424e+18,4.73155e+18,4.61179e+18,4.49409e+18,4.37557e+18,4.25256e+18],[5.78002e+18,5.63743e+18,5.49922e+18,5.3646e+18,5.23317e+18,5.10445e+18,4.97827e+18,4.85113e+18,4.72712e+18,4.60747e+18,4.49018e+18,4.37557e+18,4.26295e+18,4.14283e+18],[5.61891e+18,5.48029e+18,5.34593e+18,5.21506e+18,5.08728e+18,4.96213e+18,4.83945e+18,4.71583e+18,4.59522e+18,4.47882e+18,4.36462e+18,4.25256e+18,4.14283e+18,4.02922e+18]]},"stability":[{"offset_hz":0.0002,"slope_hz_s":0.0,"refractivity":[4.484126719492797e-11,7.708423729428287e-11],"number_density_m3":[4.5378134361217464e+18,7.508684148616782e+17],"temperature_k":[[4.868402791645167,0.03434707474815468],[12.441604863555312,0.05737987585737869],[20.18597686307885,0.09745034495267646],[30.692243464684452,0.20339728726656858],[41.34712445327568,0.4306020308452787],[52.1176877478033,0.8559048423928175],[60.26284809944218,1.2125239761141131]]},{"offset_hz":0.0,"slope_hz_s":1e-6,"refractivity":[6.00163319897363e-11,1.0558603360297997e-10],"number_density_m3":[7.293655330950469e+18,1.6504781224541978e+18],"temperature_k":[[4.868402791645167,0.05241099098344648],[12.441604863555312,0.08613834792959096],[20.18597686307885,0.1439567750065578],[30.692243464684452,0.293938451387163],[41.34712445327568,0.6079226700484242],[52.1176877478033,1.178099607383274],[60.26284809944218,1.635707277352708]]}]},"comparison":{"verdict":"ionisation","significance":3.144929482986988,"vertical":"height","variability_k":5.0,"reference":{"kind":"profile","ids":["quiet"],"simulated":true},"heating":{"amplitude_k":3.198382771555342,"sigma_k":11.53821115279572,"altitude_km":45.0,"significance":0.27719918878242844,"upper_limit_k":22.1787401179043,"upper_limits_k":[[40.0,17.885205771769385],[45.0,22.1787401179043],[50.0,28.647002279501805],[55.0,37.86172403235877],[60.0,52.35896745245681]]},"ionisation":{"density_m3":13497396843.511581,"sigma_m3":4291796339.6406703,"altitude_km":65.0,"significance":3.144929482986988,"upper_limit_m3":20557401822.22048,"upper_limits_m3":[[40.0,15853919901.07339],[45.0,17178879572.830051],[50.0,18855392917.68183],[55.0,20374379803.58171],[60.0,21081878220.20085],[65.0,20557401822.22048],[70.0,18845125939.6475],[75.0,16350451687.836906]]},"agreement":{"temperature_rms_k":3.2811775879328247,"number_density_rms":0.032767330212480295,"below_km":60.26284809944218}},"radar":{"from_km":20.18597686307885,"bands":[{"radar":"MARSIS","frequency_hz":1800000.0,"two_way_db":671.7160769438041,"below_ionosphere_db":642.5860497306924,"sigma_db":208.31798621542939,"reflected":true},{"radar":"MARSIS","frequency_hz":3000000.0,"two_way_db":436.130351012406,"below_ionosphere_db":425.6394473196029,"sigma_db":130.61693938730755,"reflected":false},{"radar":"MARSIS","frequency_hz":4000000.0,"two_way_db":335.45121176142567,"below_ionosphere_db":329.54951012353416,"sigma_db":100.28726930904493,"reflected":false},{"radar":"MARSIS","frequency_hz":5000000.0,"two_way_db":270.88658164865745,"below_ionosphere_db":267.10932411286956,"sigma_db":81.73287326056104,"reflected":false},{"radar":"SHARAD","frequency_hz":20000000.0,"two_way_db":58.585096409257645,"below_ionosphere_db":58.34900025036479,"sigma_db":23.051216736057718,"reflected":false}]}}</description>
      <record_delimiter>Carriage-Return Line-Feed</record_delimiter>
      <Record_Character>
        <fields>31</fields>
        <groups>0</groups>
        <record_length unit="byte">744</record_length>
        <Field_Character>
          <name>SAMPLE NUMBER</name>
          <field_number>1</field_number>
          <field_location unit="byte">2</field_location>
          <data_type>ASCII_Integer</data_type>
          <field_length unit="byte">7</field_length>
          <description>The number of the row, from 1</description>
        </Field_Character>
        <Field_Character>
          <name>UTC TIME</name>
          <field_number>2</field_number>
          <field_location unit="byte">10</field_location>
          <data_type>ASCII_Date_Time_YMD</data_type>
          <field_length unit="byte">23</field_length>
          <description>Time of reception, UTC (from the field utc)</description>
        </Field_Character>
        <Field_Character>
          <name>EPHEMERIS SECONDS</name>
          <field_number>3</field_number>
          <field_location unit="byte">34</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>s</unit>
          <description>Time of reception, TDB seconds past J2000 (from the field et_s)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>RADIUS</name>
          <field_number>4</field_number>
          <field_location unit="byte">59</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>Distance of the ray's lowest point from the planet's centre (from the field radius_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>LATITUDE</name>
          <field_number>5</field_number>
          <field_location unit="byte">84</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>deg</unit>
          <description>Planetocentric latitude of the ray's lowest point (from the field lat_deg)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>LONGITUDE</name>
          <field_number>6</field_number>
          <field_location unit="byte">109</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>deg</unit>
          <description>Longitude of the ray's lowest point (from the field lon_deg)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>GEOPOTENTIAL</name>
          <field_number>7</field_number>
          <field_location unit="byte">134</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**2/s**2</unit>
          <description>Geopotential; occ-thermo integrates over it where it is given (from the field geopotential_m2_s2)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>GEOPOTENTIAL HEIGHT</name>
          <field_number>8</field_number>
          <field_location unit="byte">159</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>As in the archive's level-4 tables (from the field geopotential_height_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>PRESSURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>9</field_number>
          <field_location unit="byte">184</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Pressure, for the low boundary temperature (from the field pressure_low_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA PRESSURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>10</field_number>
          <field_location unit="byte">209</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>As in the archive's level-4 tables (from the field pressure_low_sigma_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>PRESSURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>11</field_number>
          <field_location unit="byte">234</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Pressure, for the middle boundary temperature (from the field pressure_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA PRESSURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>12</field_number>
          <field_location unit="byte">259</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Standard error of the pressure (from the field pressure_sigma_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>PRESSURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>13</field_number>
          <field_location unit="byte">284</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Pressure, for the high boundary temperature (from the field pressure_high_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA PRESSURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>14</field_number>
          <field_location unit="byte">309</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>As in the archive's level-4 tables (from the field pressure_high_sigma_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>TEMPERATURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>15</field_number>
          <field_location unit="byte">334</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Temperature, for the low boundary temperature (from the field temperature_low_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA TEMPERATURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>16</field_number>
          <field_location unit="byte">359</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>As in the archive's level-4 tables (from the field temperature_low_sigma_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>TEMPERATURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>17</field_number>
          <field_location unit="byte">384</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Temperature, for the middle boundary temperature (from the field temperature_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA TEMPERATURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>18</field_number>
          <field_location unit="byte">409</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Standard error of the temperature (from the field temperature_sigma_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>TEMPERATURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>19</field_number>
          <field_location unit="byte">434</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Temperature, for the high boundary temperature (from the field temperature_high_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA TEMPERATURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>20</field_number>
          <field_location unit="byte">459</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>As in the archive's level-4 tables (from the field temperature_high_sigma_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>NUMBER DENSITY</name>
          <field_number>21</field_number>
          <field_location unit="byte">484</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Neutral number density (from the field number_density_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA NUMBER DENSITY</name>
          <field_number>22</field_number>
          <field_location unit="byte">509</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Standard error of the neutral density (from the field number_density_sigma_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>RAYPARAMETER</name>
          <field_number>23</field_number>
          <field_location unit="byte">534</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>Impact parameter of the bent ray (from the field impact_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>BENDING ANGLE</name>
          <field_number>24</field_number>
          <field_location unit="byte">559</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>microrad</unit>
          <description>Bending angle at the received frequency, positive towards the planet (from the field bending_rad)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGNAL LEVEL</name>
          <field_number>25</field_number>
          <field_location unit="byte">584</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>dB</unit>
          <description>Signal level (from the field signal_db)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>FRESNEL RADIUS</name>
          <field_number>26</field_number>
          <field_location unit="byte">609</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>As in the archive's level-4 tables (from the field fresnel_radius_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>REFRACTIVE INDEX LESS ONE</name>
          <field_number>27</field_number>
          <field_location unit="byte">634</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <description>Refractive index less one (from the field refractivity)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA REFRACTIVE INDEX LESS ONE</name>
          <field_number>28</field_number>
          <field_location unit="byte">659</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <description>Standard error of the refractivity (from the field refractivity_sigma)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>ELECTRON NUMBER DENSITY</name>
          <field_number>29</field_number>
          <field_location unit="byte">684</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Electron density (from the field electron_density_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA ELECTRON NUMBER DENSITY</name>
          <field_number>30</field_number>
          <field_location unit="byte">709</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Standard error of the electron density (from the field electron_density_sigma_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>DATA ORIGIN</name>
          <field_number>31</field_number>
          <field_location unit="byte">734</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">9</field_length>
          <description>Marks rows that are not measurements</description>
        </Field_Character>
      </Record_Character>
    </Table_Character>
    <Table_Character>
      <name>one-band</name>
      <offset unit="byte">111600</offset>
      <records>150</records>
      <description>SIMULATED; not a measurement. occ record: {"format":"occ/1","id":"one-band","simulated":true,"mission":"mex","body":"mars","body_facts":{"naif_id":499,"radius_km":3389.5,"gm_m3_s2":42828370000000.0,"j2":0.0019566,"j2_radius_km":3396.0,"rotation_rad_s":0.000070882,"kappa_m3":1.81e-29,"molecule_kg":7.221e-26,"top_temperatures_k":[130.0,165.0,200.0],"ionosphere_base_km":80.0,"neutral_top_km":120.0,"ionosphere_top_km":250.0,"topside_scale_km":50.0,"climate":[[-10.0,224.0],[0.0,214.0],[10.0,202.0],[20.0,188.0],[30.0,174.0],[40.0,162.0],[50.0,153.0],[60.0,147.0],[70.0,143.0],[80.0,141.0],[100.0,140.0],[120.0,150.0],[140.0,172.0],[170.0,205.0],[220.0,222.0],[300.0,225.0]],"bottom_pressure_pa":1500.0,"surface_km":2.0,"chapman_layers":[[80000000000.0,140.0,11.0],[20000000000.0,112.0,6.0]],"orbit":{"semi_major_au":[1.52371034,0.00001847],"eccentricity":[0.0933941,0.00007882],"inclination_deg":[1.84969142,-0.00813131],"mean_longitude_deg":[-4.55343205,19140.30268499],"perihelion_longitude_deg":[-23.94362959,0.44441088],"node_longitude_deg":[49.55953891,-0.29257343],"pole_ra_deg":[317.68143,-0.1061],"pole_dec_deg":[52.8865,-0.0609],"meridian_deg":[176.63,350.89198226]}},"link":{"kind":"two-way","station":"77","frequency_hz":8420358464.247534,"turnaround":1.1748998664886516,"count_s":2.1632,"ramps":[{"start_et_s":361291968.0,"frequency_hz":7166758739.0,"rate_hz_s":0.0}]},"location":{"lon_deg":348.9110495318077,"lat_deg":-12.753309999928332,"local_time_h":7.051995371220549,"ls_deg":310.61950640973174,"sza_deg":71.19563085621137,"utc":"2011-06-14T02:51:43.249"},"direction":"egress","truth":{"draw":1,"surface_radius_km":3391.5},"history":[{"tool":"occ-simulate","version":"0.1.0","settings":{"seed":1,"id":"one-band","warming_k":60.0,"warming_km":45.0,"warming_width_km":8.0,"layer_m3":0.0,"layer_km":62.0,"layer_width_km":10.0,"ionosphere_scale":1.0,"variability_k":0.0,"date":"2011-06-14T02:51:41.6","lon":348.936,"lat":-12.682,"direction":"egress","receiver_distance_km":6000.0,"top_km":450.0,"samples":150,"bands":1,"downlink_band":"x","uplink_band":"x","ramp_hz_s":0.0,"noise_hz":0.004,"thermal_hz":0.0006,"coloured_hz":0.0,"coloured_s":10.0,"baseline_hz":[0.04,-0.00005],"no_clocks":false,"no_shapiro":false,"no_troposphere":false,"no_averaging":false}},{"tool":"occ-baseline","version":"0.1.0","settings":{"below_km":2000.0,"single_band":false,"keep_spikes":false,"tune":false,"offset_hz":0.0,"slope_hz_s":0.0,"chosen":{"degree":1,"above_km":384.0}},"fingerprints":{"residual_hz":"3f833e4d","raw_residual_hz":"0483fc09"}},{"tool":"occ-bend","version":"0.1.0","settings":{"method":"exact","single_band":false},"fingerprints":{"impact_km":"3204bf09","bending_rad":"d620e016"}},{"tool":"occ-abel","version":"0.1.0","settings":{"method":"abel"},"fingerprints":{"radius_km":"c6958b58","refractivity":"f2622b46"}},{"tool":"occ-thermo","version":"0.1.0","settings":{"gravity":"spherical","prior":"climate","prior_sigma_k":25.0,"prior_correlation_km":15.0,"chosen":{"top_km":63.38125059019376,"top_temperature":153.68371480072756}},"fingerprints":{"number_density_m3":"4c927a64","pressure_pa":"c95bedd6","temperature_k":"8a2f9db8","electron_density_m3":"152a4926"}},{"tool":"occ-uncert","version":"0.1.0","settings":{"method":"covariance","sources":["noise","baseline","gaps","prior","boundary","orbit","gravity","kappa","mass"],"covariance":false,"stability":false,"exact":false,"draws":200,"seed":1,"boundary_k":20.0,"variability_k":15.0,"altitude_error_km":0.05,"speed_error":0.0001,"gravity_error":0.0005,"kappa_error":0.003,"mass_error":0.002}},{"tool":"occ-compare","version":"0.1.0","settings":{"use":"all","on":"height","threshold":2.5,"ls_within":15.0,"lat_within":15.0,"local_time_within":1.5,"variability_k":5.0},"inputs":[{"file":"quiet.ndjson","sha256":"c9470946d949a175162a346a05a10f7b0d8bc90c842c998e8af8505628b16d00"}]},{"tool":"occ-radar","version":"0.1.0","settings":{"frequency_mhz":[1.8,3.0,4.0,5.0,20.0]}}],"warnings":[{"code":"short_baseline","tool":"occ-baseline","message":"the baseline rests on 21 samples over 43 s, and is carried 279 s further"},{"code":"single_band","tool":"occ-thermo","message":"one band cannot exclude electrons in the neutral air, which would look like a change in temperature"},{"code":"radar_lower_bound","tool":"occ-radar","message":"electrons are known only above 83 km, and most absorption is lower"}],"baseline":{"degree":1,"above_km":384.0,"samples":21,"below_km":2000.0,"epoch_et_s":361293419.9317863,"coefficients_hz":[0.022582993557289873,-0.00008453155115317237],"spikes":0},"noise":{"sigma_hz":0.0031788496722737988},"bending":{"bands":1,"plasma_factor":1.1901948481375257,"plasma_offset_km":0.13230765536122227,"sharpened_km2":0.6052830828544244},"inversion":{"rays":150,"gaps_km":[]},"atmosphere":{"top_km":63.38125059019376,"top_temperatures_k":[118.68371480072756,153.68371480072756,188.68371480072756],"top_is_imposed":false,"prior":"climate","gravity":"spherical","from":"refractivity"},"ionosphere":{"tec_m2":5547712038097003.0,"tec_altitudes_km":[82.6387919675949,400.0],"peak_density_m3":91204706881.92075,"peak_altitude_km":139.0675763728233,"tec_sigma_m2":2747896107282105.5,"peak_density_sigma_m3":16411827684.521297,"peak_altitude_sigma_km":0.5327038565383803},"uncertainty":{"method":"covariance","unaccounted":[],"temperature_layers":{"bottom_km":[5.0,10.0,15.0,20.0,25.0,30.0,35.0,40.0,45.0,50.0,55.0,60.0],"thickness_km":5.0,"matrix":[[0.849266,0.943957,1.09548,1.3342,1.71962,2.33051,3.17911,4.03576,4.67657,5.02375,5.43778,5.65473],[0.943957,1.09698,1.32462,1.67732,2.23828,3.11654,4.32775,5.55756,6.50184,7.0395,7.67954,8.06951],[1.09548,1.32462,1.67741,2.20006,3.02202,4.30197,6.059,7.85047,9.24929,10.0712,11.0496,11.6979],[1.3342,1.67732,2.20006,3.01063,4.2325,6.12589,8.72351,11.3787,13.4715,14.7274,16.2247,17.2712],[1.71962,2.23828,3.02202,4.2325,6.16179,9.02786,12.9485,16.9789,20.1705,22.1101,24.4291,26.1104],[2.33051,3.11654,4.30197,6.12589,9.02786,13.6933,19.7445,25.9461,30.899,33.9242,37.5588,40.2701],[3.17911,4.32775,6.059,8.72351,12.9485,19.7445,29.854,39.2785,46.6833,51.2831,56.8471,61.1071],[4.03576,5.55756,7.85047,11.3787,16.9789,25.9461,39.2785,55.7519,65.8509,71.7112,79.5339,85.69],[4.67657,6.50184,9.24929,13.4715,20.1705,30.899,46.6833,65.8509,86.2732,93.4837,101.841,109.725],[5.02375,7.0395,10.0712,14.7274,22.1101,33.9242,51.2831,71.7112,93.4837,112.29,120.645,127.541],[5.43778,7.67954,11.0496,16.2247,24.4291,37.5588,56.8471,79.5339,101.841,120.645,145.736,156.145],[5.65473,8.06951,11.6979,17.2712,26.1104,40.2701,61.1071,85.69,109.725,127.541,156.145,196.762]]}},"comparison":{"verdict":"ambiguous","significance":5.0236840994616,"vertical":"height","variability_k":5.0,"reference":{"kind":"profile","ids":["quiet"],"simulated":true},"heating":{"amplitude_k":75.28692285189793,"sigma_k":14.986396708337333,"altitude_km":45.0,"significance":5.0236840994616,"upper_limit_k":99.93954543711284,"upper_limits_k":[[40.0,73.93490796916205],[45.0,99.93954543711284],[50.0,123.14272800493544],[55.0,141.7561660313511],[60.0,168.7834996712288]]},"mimic_electron_density_m3":23616562958.28684,"agreement":{"temperature_rms_k":34.88457272774212,"number_density_rms":0.37648861607584194,"below_km":60.6535934053486}},"radar":{"from_km":82.6387919675949,"bands":[{"radar":"MARSIS","frequency_hz":1800000.0,"two_way_db":397.3522041532863,"sigma_db":557.2366248599133,"reflected":true},{"radar":"MARSIS","frequency_hz":3000000.0,"two_way_db":148.1937140446409,"sigma_db":208.68412064355326,"reflected":false},{"radar":"MARSIS","frequency_hz":4000000.0,"two_way_db":84.14118051742652,"sigma_db":118.61175495490308,"reflected":false},{"radar":"MARSIS","frequency_hz":5000000.0,"two_way_db":54.0888331198779,"sigma_db":76.2854984941085,"reflected":false},{"radar":"SHARAD","frequency_hz":20000000.0,"two_way_db":3.4060208955660203,"sigma_db":4.80777520357095,"reflected":false}]}}</description>
      <record_delimiter>Carriage-Return Line-Feed</record_delimiter>
      <Record_Character>
        <fields>31</fields>
        <groups>0</groups>
        <record_length unit="byte">744</record_length>
        <Field_Character>
          <name>SAMPLE NUMBER</name>
          <field_number>1</field_number>
          <field_location unit="byte">2</field_location>
          <data_type>ASCII_Integer</data_type>
          <field_length unit="byte">7</field_length>
          <description>The number of the row, from 1</description>
        </Field_Character>
        <Field_Character>
          <name>UTC TIME</name>
          <field_number>2</field_number>
          <field_location unit="byte">10</field_location>
          <data_type>ASCII_Date_Time_YMD</data_type>
          <field_length unit="byte">23</field_length>
          <description>Time of reception, UTC (from the field utc)</description>
        </Field_Character>
        <Field_Character>
          <name>EPHEMERIS SECONDS</name>
          <field_number>3</field_number>
          <field_location unit="byte">34</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>s</unit>
          <description>Time of reception, TDB seconds past J2000 (from the field et_s)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>RADIUS</name>
          <field_number>4</field_number>
          <field_location unit="byte">59</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>Distance of the ray's lowest point from the planet's centre (from the field radius_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>LATITUDE</name>
          <field_number>5</field_number>
          <field_location unit="byte">84</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>deg</unit>
          <description>Planetocentric latitude of the ray's lowest point (from the field lat_deg)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>LONGITUDE</name>
          <field_number>6</field_number>
          <field_location unit="byte">109</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>deg</unit>
          <description>Longitude of the ray's lowest point (from the field lon_deg)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>GEOPOTENTIAL</name>
          <field_number>7</field_number>
          <field_location unit="byte">134</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**2/s**2</unit>
          <description>Geopotential; occ-thermo integrates over it where it is given (from the field geopotential_m2_s2)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>GEOPOTENTIAL HEIGHT</name>
          <field_number>8</field_number>
          <field_location unit="byte">159</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>As in the archive's level-4 tables (from the field geopotential_height_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>PRESSURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>9</field_number>
          <field_location unit="byte">184</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Pressure, for the low boundary temperature (from the field pressure_low_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA PRESSURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>10</field_number>
          <field_location unit="byte">209</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>As in the archive's level-4 tables (from the field pressure_low_sigma_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>PRESSURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>11</field_number>
          <field_location unit="byte">234</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Pressure, for the middle boundary temperature (from the field pressure_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA PRESSURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>12</field_number>
          <field_location unit="byte">259</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Standard error of the pressure (from the field pressure_sigma_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>PRESSURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>13</field_number>
          <field_location unit="byte">284</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>Pressure, for the high boundary temperature (from the field pressure_high_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA PRESSURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>14</field_number>
          <field_location unit="byte">309</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>Pa</unit>
          <description>As in the archive's level-4 tables (from the field pressure_high_sigma_pa)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>TEMPERATURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>15</field_number>
          <field_location unit="byte">334</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Temperature, for the low boundary temperature (from the field temperature_low_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA TEMPERATURE (LOWER BOUNDARY CONDITION)</name>
          <field_number>16</field_number>
          <field_location unit="byte">359</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>As in the archive's level-4 tables (from the field temperature_low_sigma_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>TEMPERATURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>17</field_number>
          <field_location unit="byte">384</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Temperature, for the middle boundary temperature (from the field temperature_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA TEMPERATURE (MEDIUM BOUNDARY CONDITION)</name>
          <field_number>18</field_number>
          <field_location unit="byte">409</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Standard error of the temperature (from the field temperature_sigma_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>TEMPERATURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>19</field_number>
          <field_location unit="byte">434</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>Temperature, for the high boundary temperature (from the field temperature_high_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA TEMPERATURE (UPPER BOUNDARY CONDITION)</name>
          <field_number>20</field_number>
          <field_location unit="byte">459</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>K</unit>
          <description>As in the archive's level-4 tables (from the field temperature_high_sigma_k)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>NUMBER DENSITY</name>
          <field_number>21</field_number>
          <field_location unit="byte">484</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Neutral number density (from the field number_density_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA NUMBER DENSITY</name>
          <field_number>22</field_number>
          <field_location unit="byte">509</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Standard error of the neutral density (from the field number_density_sigma_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>RAYPARAMETER</name>
          <field_number>23</field_number>
          <field_location unit="byte">534</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>Impact parameter of the bent ray (from the field impact_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>BENDING ANGLE</name>
          <field_number>24</field_number>
          <field_location unit="byte">559</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>microrad</unit>
          <description>Bending angle at the received frequency, positive towards the planet (from the field bending_rad)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGNAL LEVEL</name>
          <field_number>25</field_number>
          <field_location unit="byte">584</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>dB</unit>
          <description>Signal level (from the field signal_db)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>FRESNEL RADIUS</name>
          <field_number>26</field_number>
          <field_location unit="byte">609</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>km</unit>
          <description>As in the archive's level-4 tables (from the field fresnel_radius_km)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>REFRACTIVE INDEX LESS ONE</name>
          <field_number>27</field_number>
          <field_location unit="byte">634</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <description>Refractive index less one (from the field refractivity)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA REFRACTIVE INDEX LESS ONE</name>
          <field_number>28</field_number>
          <field_location unit="byte">659</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <description>Standard error of the refractivity (from the field refractivity_sigma)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>ELECTRON NUMBER DENSITY</name>
          <field_number>29</field_number>
          <field_location unit="byte">684</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Electron density (from the field electron_density_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>SIGMA ELECTRON NUMBER DENSITY</name>
          <field_number>30</field_number>
          <field_location unit="byte">709</field_location>
          <data_type>ASCII_Real</data_type>
          <field_length unit="byte">24</field_length>
          <unit>m**-3</unit>
          <description>Standard error of the electron density (from the field electron_density_sigma_m3)</description>
          <Special_Constants>
            <missing_constant>-9.9999999999999997e+98</missing_constant>
          </Special_Constants>
        </Field_Character>
        <Field_Character>
          <name>DATA ORIGIN</name>
          <field_number>31</field_number>
          <field_location unit="byte">734</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">9</field_length>
          <description>Marks rows that are not measurements</description>
        </Field_Character>
      </Record_Character>
    </Table_Character>
  </File_Area_Observational>
</Product_Observational>
