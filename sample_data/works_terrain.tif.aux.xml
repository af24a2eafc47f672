<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">4822</MDI>
      <MDI key="STATISTICS_MEAN">4185.5833193277</MDI>
      <MDI key="STATISTICS_MINIMUM">3842</MDI>
      <MDI key="STATISTICS_STDDEV">202.07450148479</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
